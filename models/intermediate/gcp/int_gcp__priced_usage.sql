-- Regular usage with the SKU version of its hour, and its place on the tiers' scale, once for the list price and once
-- for the contract price. Tiers count the usage of an account or a project, over a month or a day.
{%- set scale =
    'price_type, billing_account_id, currency, sku_id, usage_pricing_unit, counted_project, counted_period'
%}
with

billing as (select * from {{ ref('stg_gcp__billing') }} where {{ gcp_cost_type() }} = 'regular'),

versions as (select * from {{ ref('int_gcp__sku_versions') }}),

hourly as (
    select
        month,
        billing_account_id,
        currency,
        project_id,
        sku_id,
        usage_pricing_unit,
        price_tier_start_amount as named_tier,
        {{ start_of_hour(gcp_usage_start()) }} as hour_start,
        max(sku_description) as sku_description,
        count(*) as row_count,
        count(usage_amount_in_pricing_units) as quantity_count,
        -- Google promises to negate a corrected row's usage amount, but not its amount in pricing units.
        sum(
            case when usage_amount < 0 then -abs(usage_amount_in_pricing_units) else usage_amount_in_pricing_units end
        ) as quantity,
        sum(cost) as cost
    from billing
    group by
        month, billing_account_id, currency, project_id, sku_id, usage_pricing_unit, price_tier_start_amount,
        {{ start_of_hour(gcp_usage_start()) }}
),

days as (
    select hour_start, cast({{ gcp_billing_day('hour_start') }} as string) as billing_day
    from (select distinct hour_start from hourly) as hours
),

priced_accounts as (select distinct account_key from versions),

versioned as (
    select
        hourly.*,
        days.billing_day,
        versions.sku_version_id,
        versions.list_aggregation_level,
        versions.list_aggregation_interval,
        coalesce(versions.contract_aggregation_level, versions.list_aggregation_level) as contract_aggregation_level,
        coalesce(
            versions.contract_aggregation_interval, versions.list_aggregation_interval
        ) as contract_aggregation_interval,
        -- Late usage and corrections continue the count of the month in which they were used.
        case
            when hourly.hour_start < {{ month_start('hourly.month') }} then substr(days.billing_day, 1, 7)
            else hourly.month
        end as usage_month
    from hourly
    inner join days on hourly.hour_start = days.hour_start
    left join priced_accounts on hourly.billing_account_id = priced_accounts.account_key
    left join versions
        on
            coalesce(priced_accounts.account_key, '') = versions.account_key
            and hourly.sku_id = versions.sku_id
            and {{ valid_at('versions', 'hourly.hour_start') }}
),

price_types as (
    select 'list' as price_type
    union all
    select 'contract' as price_type
),

scoped as (
    select
        versioned.*,
        price_types.price_type,
        case
            when price_types.price_type = 'list' and versioned.list_aggregation_level = 'PROJECT'
                then versioned.project_id
            when price_types.price_type = 'contract' and versioned.contract_aggregation_level = 'PROJECT'
                then versioned.project_id
        end as counted_project,
        case
            when price_types.price_type = 'list' and versioned.list_aggregation_interval = 'ONE_DAY'
                then versioned.billing_day
            when price_types.price_type = 'contract' and versioned.contract_aggregation_interval = 'ONE_DAY'
                then versioned.billing_day
            else versioned.usage_month
        end as counted_period
    from versioned
    cross join price_types
),

steps as (
    select
        {{ scale }},
        month,
        sku_version_id,
        named_tier,
        max(sku_description) as sku_description,
        min(hour_start) as first_hour,
        sum(row_count) as row_count,
        sum(quantity_count) as quantity_count,
        sum(quantity) as quantity,
        sum(cost) as cost
    from scoped
    group by {{ scale }}, month, sku_version_id, named_tier
)

select
    *,
    sum(quantity) over (
        partition by {{ scale }}
        order by month, first_hour, named_tier nulls first
        rows between unbounded preceding and current row
    ) as quantity_so_far
from steps
