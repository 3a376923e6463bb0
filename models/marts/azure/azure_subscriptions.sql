-- One row per subscription, under the billing account and the owner that it was last seen with.
{{ config(materialized='whole') }}

with

summary as (
    select
        *,
        coalesce(account_id, lower(invoice_section_id), lower(customer_tenant_id)) as owner_id,
        case
            when account_id is not null then 'EA_Account'
            when invoice_section_id is not null then 'MCA_InvoiceSection'
            when customer_tenant_id is not null then 'CSP_CustomerTenant'
        end as owner_type
    from {{ ref('int_azure__summary') }}
    where sub_account_id is not null
),

-- On the day of a transfer there are rows under both owners; the three values must come from one of them.
seen as (
    select
        sub_account_id as id,
        {{ as_last_seen('sub_account_name') }} as name,
        {{ as_last_seen('offer_id') }} as offer_id,
        {{ as_last_seen('billing_account_id') }} as billing_account_id,
        {{ as_last_seen('billing_account_id || chr(31) || owner_type || chr(31) || owner_id') }} as ownership
    from summary
    group by sub_account_id
),

owned as (
    select
        *,
        split_part(ownership, chr(31), 1) = billing_account_id as is_owned
    from seen
),

details as (select * from {{ ref('stg_price_book__azure_subscription_details') }})

select
    owned.id,
    owned.name,
    details.state,
    owned.offer_id,
    case when owned.is_owned then split_part(owned.ownership, chr(31), 3) end as owner_id,
    case when owned.is_owned then split_part(owned.ownership, chr(31), 2) end as owner_type,
    owned.billing_account_id,
    details.spending_limit
from owned
left join details on owned.id = details.subscription_id
