{{ config(materialized='ephemeral') }}

select
    billing_account_id,
    type,
    cast(start_date as date) as start_date,
    cast(end_date as date) as end_date,
    cast(commitment as decimal(18, 6)) as commitment,
    cast(auto_renew as boolean) as auto_renew,
    billing_scope
from {{ source('price_book', 'azure_billing_account_details') }}
