models:
  - name: azure_mca_billing_accounts
    description: >
      One row per billing account under a Microsoft Customer Agreement.
    columns:
      - name: id
        data_type: string
        description: The billing account, in lower case. Where an export names none, the subscription stands in.
      - name: name
        data_type: string
        description: Its latest name.
      - name: type
        data_type: string
        description: Always MCA.
      - name: start_date
        data_type: date
        description: The agreement's first day, from azure_billing_account_details.csv.
      - name: end_date
        data_type: date
        description: Its last day, from azure_billing_account_details.csv.
      - name: currency
        data_type: string
        description: The currency that it was last billed in.
      - name: billing_scope
        data_type: string
        description: The billing scope of an MCA, from azure_billing_account_details.csv.
