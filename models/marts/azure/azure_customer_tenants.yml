models:
  - name: azure_customer_tenants
    description: >
      One row per customer of a Cloud Solution Provider.
    columns:
      - name: id
        data_type: string
        description: The customer's tenant id, in lower case.
      - name: name
        data_type: string
        description: Its latest name.
      - name: billing_account_id
        data_type: string
        description: The billing account, in azure_billing_accounts.
      - name: domain_name
        data_type: string
        description: Its domain, where the export has it.
