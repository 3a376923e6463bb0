models:
  - name: dim_category
    description: >
      One row per category, by which an invoice groups its lines.
    columns:
      - name: category_id
        data_type: string
        description: The category.
      - name: source
        data_type: string
        description: Its name, as the label has it.
      - name: target
        data_type: string
        description: The ERP's id, where the ERP has categories.
