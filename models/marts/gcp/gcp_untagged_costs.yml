models:
  - name: gcp_untagged_costs
    description: >
      One row per invoice, project and tag key in use anywhere, with the cost of the export rows that lack the
      key. Sum over one key only.
    columns:
      - name: month
        data_type: string
        description: The invoice month, as YYYY-MM.
      - name: billing_account_id
        data_type: string
        description: The billing account.
      - name: currency
        data_type: string
        description: The billing currency.
      - name: project_id
        data_type: string
        description: The project; null for cost that belongs to none.
      - name: tag_key
        data_type: string
        description: The key that is missing in every namespace; null for the rows that have no tag at all.
      - name: cost_micros
        data_type: bigint
        description: The cost before credits.
      - name: credits_micros
        data_type: bigint
        description: The credits.
      - name: net_micros
        data_type: bigint
        description: cost_micros + credits_micros.
