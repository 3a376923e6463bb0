models:
  - name: gcp_services
    description: >
      One row per service in the billing or the pricing export.
    columns:
      - name: service_id
        data_type: string
        description: Such as 6F81-5844-456A.
      - name: display_name
        data_type: string
        description: Its latest name.
      - name: category
        data_type: string
        description: >
          The one in gcp_service_details.csv, or else the commonest among its SKUs in the pricing export.
