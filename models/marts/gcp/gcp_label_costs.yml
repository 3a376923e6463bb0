models:
  - name: gcp_label_costs
    description: >
      One row per invoice, project and label. An export row counts in full under each of its labels, so sum over
      one scope and key only.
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
      - name: scope
        data_type: string
        description: "Whose label it is: resource, project or system."
      - name: label_key
        data_type: string
        description: The label's key.
      - name: label_value
        data_type: string
        description: Its value.
      - name: cost_micros
        data_type: bigint
        description: The cost before credits.
      - name: credits_micros
        data_type: bigint
        description: The credits.
      - name: net_micros
        data_type: bigint
        description: cost_micros + credits_micros.
