{{ config(materialized='ephemeral') }}

select
    resource_id,
    location,
    provisioning_state,
    cast(deleted_on as date) as deleted_on
from {{ source('price_book', 'azure_resource_details') }}
