models:
  - name: gcp_invoice_items
    description: >
      One row per invoice, project, service, SKU and cost type.
    columns:
      - name: invoice_item_id
        data_type: string
        description: The item's id.
      - name: invoice_id
        data_type: string
        description: The invoice, as in gcp_invoices.
      - name: month
        data_type: string
        description: The invoice month, as YYYY-MM.
      - name: billing_account_id
        data_type: string
        description: The billing account.
      - name: project_id
        data_type: string
        description: The project; null for cost that belongs to none.
      - name: service_id
        data_type: string
        description: The service, as in gcp_services.
      - name: sku_id
        data_type: string
        description: The SKU, as in gcp_skus.
      - name: cost_type
        data_type: string
        description: regular, tax, adjustment or rounding_error; any other as exported, in lower case.
      - name: description
        data_type: string
        description: The SKU's name, or else the cost type.
      - name: currency
        data_type: string
        description: The billing currency.
      - name: cost_micros
        data_type: bigint
        description: The cost before credits.
      - name: credits_micros
        data_type: bigint
        description: The credits.
      - name: amount_micros
        data_type: bigint
        description: cost_micros + credits_micros.
