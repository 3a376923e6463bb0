{{ config(materialized='ephemeral') }}

select
    billing_account_id,
    month,
    invoice_number,
    cast(issue_date as date) as issue_date,
    cast(due_date as date) as due_date,
    state,
    cast(total as decimal(18, 6)) as total
from {{ source('price_book', 'gcp_invoice_details') }}
