models:
  - name: fct_tenant_margins
    description: >
      What each tenant's cloud lines earn: one row per month, tenant, provider and currency, before any
      conversion.
    columns:
      - name: month
        data_type: string
        description: The provider's invoice month, as YYYY-MM.
      - name: tenant
        data_type: string
        description: Who is billed.
      - name: provider
        data_type: string
        description: gcp, azure, aws, or another FOCUS vendor's name in lower case.
      - name: currency
        data_type: string
        description: The provider's billing currency.
      - name: cost_micros
        data_type: bigint
        description: The cost that is rebilled.
      - name: revenue_micros
        data_type: bigint
        description: That cost with its markup.
      - name: margin_micros
        data_type: bigint
        description: revenue_micros less cost_micros.
      - name: waived_micros
        data_type: bigint
        description: Further cost, which a waived exchange rate leaves off the invoice.
