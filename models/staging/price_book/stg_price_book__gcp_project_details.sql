{{ config(materialized='ephemeral') }}

select
    project_id,
    state,
    cast(creation_time as timestamp) as creation_time
from {{ source('price_book', 'gcp_project_details') }}
