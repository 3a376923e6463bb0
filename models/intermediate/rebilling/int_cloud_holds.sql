-- The tenants whose cloud cost is in doubt: one row per month, issue, subject and tenant.
{{ config(materialized='whole') }}

with

accounts as (select * from {{ ref('int_incomplete_accounts') }}),

charges as (select * from {{ ref('int_charges') }} where tenant is not null),

owned as (select * from {{ ref('int_owned_costs') }}),

target_owners as (select * from {{ ref('int_target_owners') }} where is_tied),

shares as (select * from {{ ref('int_rule_shares') }}),

rule_tenants as (select * from {{ ref('int_rule_tenants') }}),

cost_weights as (select * from {{ ref('int_cost_weights') }}),

queries as (select * from {{ ref('stg_price_book__queries') }}),

settings as (select * from {{ source('workspace', 'settings') }}),

invoiced as (select distinct month, tenant from {{ ref('int_lines') }}),

billed_tenants as (select distinct month, provider, billing_account_id, tenant from charges),

-- `is_certain` is false for a tenant that may have no part in the cost. It is held only if it has an invoice anyway.
incomplete as (
    select
        accounts.month,
        'cloud_incomplete' as issue,
        accounts.subject,
        accounts.detail,
        billed_tenants.tenant,
        billed_tenants.month = accounts.month or not accounts.has_usage as is_certain
    from accounts
    inner join billed_tenants
        on
            accounts.provider = billed_tenants.provider
            and accounts.billing_account_id is not distinct from billed_tenants.billing_account_id
    where accounts.month in (billed_tenants.month, {{ month_of(month_end('billed_tenants.month')) }})
),

tied_costs as (
    select distinct month, parcel_id, lookup_key, tenant from owned where is_tied and tenant is not null
),

tied_tenants as (
    select month, lookup_key as subject, tenant from tied_costs
    union
    select tied_costs.month, tied_costs.lookup_key as subject, charges.tenant
    from tied_costs
    inner join charges on tied_costs.parcel_id = charges.parcel_id
),

ambiguous as (
    select
        month,
        'ambiguous_owner' as issue,
        subject,
        'Rows of cost_owners.csv tie for this cost, and give it to different tenants.' as detail,
        tenant,
        true as is_certain
    from tied_tenants
    union all
    select
        target_owners.month,
        'ambiguous_owner' as issue,
        target_owners.target as subject,
        'This target of an allocation has more than one owner.' as detail,
        target_owners.tenant,
        true as is_certain
    from target_owners
    where
        exists (
            select 1 from {{ ref('int_charges') }} as unassigned
            where
                unassigned.month = target_owners.month
                and unassigned.period_hour = target_owners.period_hour
                and unassigned.target = target_owners.target
        )
),

direct as (
    select * from incomplete
    union all
    select * from ambiguous
),

query_issues as (
    select month, issue, query, query as subject from {{ ref('int_hour_issues') }}
    union
    select month, issue, query, subject from {{ ref('int_sample_issues') }}
),

-- A sub query is fetched with its parent, and lacks the hours that the parent lacks.
drivers as (
    select source as driver, source as query from queries
    union
    select source as driver, parent as query from queries where parent is not null
),

usage_splits as (select distinct month, split_id, driver from shares where method = 'usage'),

doubtful_weights as (
    select
        usage_splits.split_id,
        query_issues.issue,
        query_issues.subject,
        'the query ' || usage_splits.driver || ', which has this issue.' as cause
    from usage_splits
    inner join drivers on usage_splits.driver = drivers.driver
    inner join query_issues on usage_splits.month = query_issues.month and drivers.query = query_issues.query
    where drivers.query = drivers.driver or query_issues.issue in ('missing_hour', 'empty_hour')
    union
    select shares.split_id, direct.issue, direct.subject, 'the cost of a target that has this issue.' as cause
    from shares
    inner join direct on shares.month = direct.month and shares.tenant = direct.tenant
    where shares.method = 'proportional'
    union
    select
        split_id,
        'ambiguous_owner' as issue,
        target as subject,
        'the usage of a tenant that is in doubt.' as cause
    from shares
    where method = 'usage' and is_tied
    union
    select
        cost_weights.split_id,
        'no_exchange_rate' as issue,
        cost_weights.currency || ':' || settings.currency as subject,
        'cost in several currencies, and no rate from ' || cost_weights.currency || ' to ' || settings.currency
        || ' is valid in the last hour of the month.' as cause
    from cost_weights
    cross join settings
    where cost_weights.weight is null
),

holds as (
    select *, 1 as precedence from direct
    union all
    select
        rule_tenants.month,
        doubtful_weights.issue,
        doubtful_weights.subject,
        'The rule ' || rule_tenants.rule || ' splits cost by ' || doubtful_weights.cause as detail,
        rule_tenants.tenant,
        rule_tenants.part = 'end' as is_certain,
        2 as precedence
    from doubtful_weights
    inner join rule_tenants on doubtful_weights.split_id = rule_tenants.split_id
)

select
    holds.month,
    holds.issue,
    holds.subject,
    holds.tenant,
    coalesce(min(case when holds.precedence = 1 then holds.detail end), min(holds.detail)) as detail
from holds
left join invoiced on holds.month = invoiced.month and holds.tenant = invoiced.tenant
where holds.is_certain or invoiced.tenant is not null
group by holds.month, holds.issue, holds.subject, holds.tenant
