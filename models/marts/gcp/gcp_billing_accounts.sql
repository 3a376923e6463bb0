-- One row per billing account. The export does not say who owns an account, so unless that is listed, it is the
-- organization of the account's projects, if they all have the same one.
with

details as (select * from {{ ref('stg_price_book__gcp_billing_account_details') }}),

billed as (
    select
        billing_account_id,
        max_by(currency, month || currency) as currency,
        min(month) as first_month,
        max(month) as last_month
    from {{ ref('int_gcp__charges') }}
    group by billing_account_id
),

owners as (
    select billing_account_id, min(organization_id) as organization_id
    from {{ ref('gcp_project_history') }}
    group by billing_account_id
    having min(organization_id) = max(organization_id)
),

ids as (
    select billing_account_id from billed
    union
    select billing_account_id from details
    union
    select master_billing_account_id as billing_account_id from details
    union
    select billing_account_id from {{ ref('int_gcp__sku_versions') }}
)

select
    ids.billing_account_id,
    details.display_name,
    details.state = 'ACTIVE' as open,
    details.state,
    details.closed_on,
    details.master_billing_account_id,
    coalesce(details.organization_id, owners.organization_id) as organization_id,
    billed.currency,
    billed.first_month,
    billed.last_month
from ids
left join details on ids.billing_account_id = details.billing_account_id
left join billed on ids.billing_account_id = billed.billing_account_id
left join owners on ids.billing_account_id = owners.billing_account_id
where ids.billing_account_id is not null
