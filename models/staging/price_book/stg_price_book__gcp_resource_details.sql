{{ config(materialized='ephemeral') }}

select
    resource_id,
    cast(creation_time as timestamp) as creation_time
from {{ source('price_book', 'gcp_resource_details') }}
