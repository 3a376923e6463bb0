{{ config(materialized='ephemeral') }}

select
    billing_profile_id,
    payment_method
from {{ source('price_book', 'azure_billing_profile_details') }}
