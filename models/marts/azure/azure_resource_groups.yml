models:
  - name: azure_resource_groups
    description: >
      One row per resource group.
    columns:
      - name: id
        data_type: string
        description: Its path, in lower case.
      - name: name
        data_type: string
        description: Its name, as last spelled.
      - name: subscription_id
        data_type: string
        description: The subscription, in azure_subscriptions.
      - name: location
        data_type: string
        description: From azure_resource_details.csv.
