{{ config(materialized='ephemeral') }}

select
    billing_account_id || '/departments/' || department as department_id,
    cast(spending_quota as decimal(18, 6)) as spending_quota
from {{ source('price_book', 'azure_department_details') }}
