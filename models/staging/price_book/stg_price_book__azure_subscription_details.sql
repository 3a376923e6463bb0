{{ config(materialized='ephemeral') }}

select
    subscription_id,
    state,
    cast(spending_limit as decimal(18, 6)) as spending_limit,
    translate(lower(registered_providers), ',;' || chr(10), '   ') as registered_providers
from {{ source('price_book', 'azure_subscription_details') }}
