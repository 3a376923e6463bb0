models:
  - name: fct_rule_violations
    description: >
      One row per provider, rule of its entity model and subject that breaks it. These are warnings; they drop no
      row and hold no invoice.
    columns:
      - name: provider
        data_type: string
        description: gcp or azure.
      - name: rule
        data_type: string
        description: The rule's name, such as label_key_format.
      - name: subject
        data_type: string
        description: What breaks it, such as a project, a SKU or a label key.
      - name: detail
        data_type: string
        description: What is wrong, as a sentence.
