-- One row per billing account that an export or azure_billing_account_details.csv names.
{{ config(materialized='whole') }}

with

seen as (
    select
        billing_account_id as id,
        {{ as_last_seen('billing_account_name') }} as name,
        {{ as_last_seen('account_type') }} as type,
        {{ as_last_seen('currency') }} as currency,
        {{ as_last_seen('partner_id') }} as partner_id
    from {{ ref('int_azure__summary') }}
    group by billing_account_id
),

details as (select * from {{ ref('stg_price_book__azure_billing_account_details') }})

select
    coalesce(seen.id, details.billing_account_id) as id,
    seen.name,
    coalesce(details.type, seen.type) as type,
    details.start_date,
    details.end_date,
    seen.currency,
    details.commitment,
    details.auto_renew,
    details.billing_scope,
    seen.partner_id
from seen
full outer join details on seen.id = details.billing_account_id
