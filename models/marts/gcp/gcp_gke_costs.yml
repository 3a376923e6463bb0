models:
  - name: gcp_gke_costs
    description: >
      One row per invoice, project, cluster, namespace and SKU, for the export rows that GKE has labelled.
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
      - name: cluster_name
        data_type: string
        description: The label goog-k8s-cluster-name.
      - name: namespace
        data_type: string
        description: The label k8s-namespace; null without GKE cost allocation.
      - name: sku_id
        data_type: string
        description: The SKU, as in gcp_skus.
      - name: sku_description
        data_type: string
        description: The SKU's name.
      - name: cost_micros
        data_type: bigint
        description: The cost before credits.
      - name: credits_micros
        data_type: bigint
        description: The credits.
      - name: net_micros
        data_type: bigint
        description: cost_micros + credits_micros.
