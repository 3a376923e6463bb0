models:
  - name: azure_tags
    description: >
      One row per resource and tag that it had on its last day of cost.
    columns:
      - name: resource_id
        data_type: string
        description: The resource, in azure_resources.
      - name: key
        data_type: string
        description: The tag's name.
      - name: value
        data_type: string
        description: Its value.
