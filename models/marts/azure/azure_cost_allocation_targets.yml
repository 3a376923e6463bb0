models:
  - name: azure_cost_allocation_targets
    description: >
      One row per version of a rule's target, for any provider.
    columns:
      - name: rule_id
        data_type: string
        description: Joins azure_cost_allocation_rules.
      - name: target_id
        data_type: string
        description: The target; * for every tenant that has usage.
      - name: target_type
        data_type: string
        description: Subscription (any sub account), ResourceGroup, Resource or Tenant.
      - name: percentage
        data_type: decimal(7, 4)
        description: Its share under a fixed rule.
      - name: valid_from
        data_type: timestamp
        description: The start of its period; null if unbounded.
      - name: valid_to
        data_type: timestamp
        description: The end; null if unbounded.
      - name: bounds
        data_type: string
        description: Which ends belong to the period.
      - name: line
        data_type: int
        description: Its line in allocations.csv.
