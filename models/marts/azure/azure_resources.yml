models:
  - name: azure_resources
    description: >
      One row per resource that has a cost record.
    columns:
      - name: id
        data_type: string
        description: Its path, in lower case.
      - name: name
        data_type: string
        description: Its name.
      - name: resource_group_id
        data_type: string
        description: Its group, in azure_resource_groups; null for a reservation and the like.
      - name: subscription_id
        data_type: string
        description: The subscription, in azure_subscriptions.
      - name: type
        data_type: string
        description: Its type in lower case, such as microsoft.compute/virtualmachines.
      - name: location
        data_type: string
        description: Its location, in lower case and without spaces.
      - name: provisioning_state
        data_type: string
        description: From azure_resource_details.csv.
      - name: deleted_on
        data_type: date
        description: From azure_resource_details.csv.
