{{ config(materialized='ephemeral') }}

select
    service_id,
    category
from {{ source('price_book', 'gcp_service_details') }}
