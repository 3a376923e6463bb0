models:
  - name: gcp_resource_costs
    description: >
      One row per invoice, resource and cost type; cost that belongs to no resource has rows without one.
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
      - name: service_id
        data_type: string
        description: The service, as in gcp_services.
      - name: resource_id
        data_type: string
        description: The resource, as in gcp_resources; null for cost that belongs to none.
      - name: resource_name
        data_type: string
        description: The name that its owner gave the resource.
      - name: cost_type
        data_type: string
        description: regular, tax, adjustment or rounding_error; any other as exported, in lower case.
      - name: cost_micros
        data_type: bigint
        description: The cost before credits.
      - name: credits_micros
        data_type: bigint
        description: The credits.
      - name: net_micros
        data_type: bigint
        description: cost_micros + credits_micros.
