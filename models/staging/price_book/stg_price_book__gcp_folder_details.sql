{{ config(materialized='ephemeral') }}

select
    folder_id,
    display_name,
    state,
    cast(creation_time as timestamp) as creation_time
from {{ source('price_book', 'gcp_folder_details') }}
