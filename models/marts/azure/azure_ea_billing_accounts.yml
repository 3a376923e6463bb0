models:
  - name: azure_ea_billing_accounts
    description: >
      One row per billing account under an Enterprise Agreement.
    columns:
      - name: id
        data_type: string
        description: The billing account, in lower case. Where an export names none, the subscription stands in.
      - name: name
        data_type: string
        description: Its latest name.
      - name: type
        data_type: string
        description: Always EA.
      - name: start_date
        data_type: date
        description: The agreement's first day, from azure_billing_account_details.csv.
      - name: end_date
        data_type: date
        description: Its last day, from azure_billing_account_details.csv.
      - name: currency
        data_type: string
        description: The currency that it was last billed in.
      - name: commitment
        data_type: decimal(18, 6)
        description: The monetary commitment of an EA, from azure_billing_account_details.csv.
      - name: auto_renew
        data_type: boolean
        description: Whether an EA renews itself, from azure_billing_account_details.csv.
