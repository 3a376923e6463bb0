{{ config(materialized='ephemeral') }}

select
    billing_account_id,
    display_name,
    state,
    cast(closed_on as date) as closed_on,
    master_billing_account_id,
    organization_id
from {{ source('price_book', 'gcp_billing_account_details') }}
