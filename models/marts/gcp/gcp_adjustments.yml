models:
  - name: gcp_adjustments
    description: >
      Adjustments and corrections, by the invoice that carries them and the month whose usage they correct.
    columns:
      - name: corrected_month
        data_type: string
        description: The month of the corrected usage, in US Pacific time like Google's invoice months.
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
      - name: sku_id
        data_type: string
        description: The SKU, as in gcp_skus.
      - name: cost_type
        data_type: string
        description: regular, tax, adjustment or rounding_error; any other as exported, in lower case.
      - name: adjustment_id
        data_type: string
        description: Google's id, shared by all the adjustments with one cause.
      - name: adjustment_type
        data_type: string
        description: Such as USAGE_CORRECTION or GOODWILL.
      - name: adjustment_mode
        data_type: string
        description: Such as COMPLETE_NEGATION or MANUAL_ADJUSTMENT.
      - name: adjustment_description
        data_type: string
        description: Google's account of the cause.
      - name: row_count
        data_type: bigint
        description: How many export rows it sums.
      - name: cost_micros
        data_type: bigint
        description: The cost before credits.
      - name: credits_micros
        data_type: bigint
        description: The credits.
      - name: net_micros
        data_type: bigint
        description: cost_micros + credits_micros.
