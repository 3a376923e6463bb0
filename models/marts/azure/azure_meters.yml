models:
  - name: azure_meters
    description: >
      One row per meter, as it was last described.
    columns:
      - name: id
        data_type: string
        description: The meter, in lower case.
      - name: name
        data_type: string
        description: Its name.
      - name: category
        data_type: string
        description: Its category, such as Virtual Machines.
      - name: subcategory
        data_type: string
        description: Its subcategory, such as BS Series.
      - name: unit
        data_type: string
        description: Its unit of measure, such as 1 Hour.
      - name: service_family
        data_type: string
        description: Its service family, such as Compute.
