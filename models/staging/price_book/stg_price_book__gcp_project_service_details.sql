{{ config(materialized='ephemeral') }}

select
    project_id,
    service_id,
    cast(enabled as boolean) as enabled
from {{ source('price_book', 'gcp_project_service_details') }}
