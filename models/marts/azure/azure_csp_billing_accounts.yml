models:
  - name: azure_csp_billing_accounts
    description: >
      One row per billing account of a Cloud Solution Provider.
    columns:
      - name: id
        data_type: string
        description: The billing account, in lower case. Where an export names none, the subscription stands in.
      - name: name
        data_type: string
        description: Its latest name.
      - name: type
        data_type: string
        description: Always CSP.
      - name: start_date
        data_type: date
        description: The agreement's first day, from azure_billing_account_details.csv.
      - name: end_date
        data_type: date
        description: Its last day, from azure_billing_account_details.csv.
      - name: currency
        data_type: string
        description: The currency that it was last billed in.
      - name: partner_id
        data_type: string
        description: "The partner of a CSP account: the reseller's MPN id, or else the partner's tenant id."
