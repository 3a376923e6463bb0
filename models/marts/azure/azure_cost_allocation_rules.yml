models:
  - name: azure_cost_allocation_rules
    description: >
      One row per rule of allocations.csv, for any provider. A rule that changes over time is shown as it ends up.
    columns:
      - name: id
        data_type: string
        description: The rule.
      - name: name
        data_type: string
        description: Its name, which is also its id.
      - name: method
        data_type: string
        description: Fixed, EvenSplit, Proportional or Usage.
      - name: source_subscription_id
        data_type: string
        description: The sub account that the source is or lies in, where its id tells.
      - name: source
        data_type: string
        description: What it takes cost from, such as tenant:platform.
      - name: driver
        data_type: string
        description: The query that weighs a usage rule.
