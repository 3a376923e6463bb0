-- One row per organization. Its billing accounts ever paid for one of its projects, or are listed as its.
with

seen as (select * from {{ ref('int_gcp__hierarchy') }} where node_id like 'organizations/%'),

details as (select * from {{ ref('stg_price_book__gcp_organization_details') }}),

accounts as (
    select {{ gcp_organization_of('parent_path') }} as organization_id, billing_account_id
    from {{ ref('int_gcp__project_sightings') }}
    union
    select organization_id, billing_account_id from {{ ref('stg_price_book__gcp_billing_account_details') }}
),

account_counts as (select organization_id, count(*) as account_count from accounts group by organization_id),

ids as (
    select node_id as organization_id from seen
    union
    select organization_id from details
    union
    select organization_id from accounts where organization_id is not null
)

select
    ids.organization_id,
    coalesce(details.display_name, seen.display_name) as display_name,
    details.state,
    details.creation_time,
    coalesce(account_counts.account_count, 0) as billing_account_count,
    seen.first_seen_at,
    seen.last_seen_at
from ids
left join seen on ids.organization_id = seen.node_id
left join details on ids.organization_id = details.organization_id
left join account_counts on ids.organization_id = account_counts.organization_id
