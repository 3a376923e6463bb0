-- One row per billing profile of a Microsoft Customer Agreement.
{{ config(materialized='whole') }}

with

seen as (
    select
        lower(billing_profile_id) as id,
        {{ as_last_seen('billing_profile_name') }} as name,
        {{ as_last_seen('billing_account_id') }} as billing_account_id
    from {{ ref('int_azure__summary') }}
    where billing_profile_id is not null
    group by lower(billing_profile_id)
),

details as (select * from {{ ref('stg_price_book__azure_billing_profile_details') }})

select seen.id, seen.name, seen.billing_account_id, details.payment_method
from seen
left join details on seen.id = details.billing_profile_id
