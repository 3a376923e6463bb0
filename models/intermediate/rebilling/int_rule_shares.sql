-- For each period of a month, the shares into which each rule splits a cost: the target, its owner, its weight, and
-- the rules that take from it in turn. A rule whose weights are all zero has one more share, with no target, which
-- leaves the cost where it is.
{{ config(materialized='by_month') }}

with

rule_targets as (select * from {{ ref('int_rule_targets') }} where {{ in_built_months() }}),

target_owners as (select * from {{ ref('int_target_owners') }} where {{ in_built_months() }}),

cost_weights as (select * from {{ ref('int_cost_weights') }} where {{ in_built_months() }}),

driver_usage as (select * from {{ ref('int_driver_usage') }} where {{ in_built_months() }}),

allocations as (select * from {{ ref('stg_price_book__allocations') }}),

splits as (
    select
        split_id, month, period_hour, source, first_hour, end_hour,
        min(rule) as rule,
        min(method) as method,
        min(driver) as driver
    from rule_targets
    group by split_id, month, period_hour, source, first_hour, end_hour
),

-- Cost that is billed late can fall under a rule that had ended before the month began. The whole month weighs it.
quantities as (
    select splits.split_id, driver_usage.tenant, sum(driver_usage.quantity) as quantity
    from splits
    inner join driver_usage on splits.month = driver_usage.month and splits.driver = driver_usage.query
    where
        {{ valid_at('splits', 'driver_usage.first_hour') }}
        or splits.end_hour <= {{ month_start('splits.month') }}
        or splits.first_hour >= {{ month_end('splits.month') }}
    group by splits.split_id, driver_usage.tenant
),

-- Weights have 9 places and cost has 18, so it is weighed in billionths.
costs as (select split_id, target, sum(weight) * 1000000000 as billionths from cost_weights group by split_id, target),

spelled_out as (
    select split_id, target, allocation_id, percent, 1 as precedence
    from rule_targets
    where target <> 'tenant:*'
    union all
    select
        rule_targets.split_id,
        'tenant:' || quantities.tenant as target,
        rule_targets.allocation_id,
        rule_targets.percent,
        2 as precedence
    from rule_targets
    inner join quantities on rule_targets.split_id = quantities.split_id
    where rule_targets.target = 'tenant:*' and quantities.quantity > 0
),

targets as (
    select split_id, target, min_by(allocation_id, precedence) as allocation_id, sum(percent) as percent
    from spelled_out
    group by split_id, target
),

owners as (
    select
        month, period_hour, target, resource_place, group_place, group_name_place, sub_account_place, is_tied,
        max(case when not is_tied then tenant end) as tenant,
        max(case when not is_tied then owner_id end) as owner_id
    from target_owners
    group by month, period_hour, target, resource_place, group_place, group_name_place, sub_account_place, is_tied
),

placed as (
    select
        targets.*,
        splits.month,
        splits.period_hour,
        splits.method,
        owners.owner_id,
        owners.is_tied,
        owners.resource_place,
        owners.group_place,
        owners.group_name_place,
        owners.sub_account_place,
        case when targets.target like 'tenant:%' then targets.target else 'tenant:' || owners.tenant end as tenant_place
    from targets
    inner join splits on targets.split_id = splits.split_id
    left join owners
        on splits.month = owners.month and splits.period_hour = owners.period_hour and targets.target = owners.target
),

routed as ({{ with_pending_splits('placed', 'allocations') }}),

weighed as (
    select
        routed.split_id,
        routed.target,
        routed.allocation_id,
        {{ place_id('routed.tenant_place') }} as tenant,
        routed.owner_id,
        routed.is_tied,
        routed.sub_account_place,
        routed.pending,
        -- Each branch is cast: to fit two decimals into one type, DuckDB silently drops places.
        case routed.method
            when 'fixed' then cast(coalesce(routed.percent, 0) as decimal(38, 9))
            when 'even' then cast(1 as decimal(38, 9))
            when 'proportional' then cast(greatest(coalesce(costs.billionths, 0), 0) as decimal(38, 9))
            when 'usage' then cast(coalesce(quantities.quantity, 0) as decimal(38, 9))
        end as weight
    from routed
    left join costs on routed.split_id = costs.split_id and routed.target = costs.target
    left join quantities
        on routed.split_id = quantities.split_id and routed.tenant_place = 'tenant:' || quantities.tenant
),

totals as (
    select splits.split_id, coalesce(sum(weighed.weight), 0) as total_weight
    from splits
    left join weighed on splits.split_id = weighed.split_id
    group by splits.split_id
),

shares as (
    select weighed.*, totals.total_weight, {{ whole_weight('weighed.weight', 'totals.total_weight') }} as whole_weight
    from weighed
    inner join totals on weighed.split_id = totals.split_id
    union all
    select
        split_id,
        {%- for column in ['target', 'allocation_id', 'tenant', 'owner_id'] %}
            cast(null as string) as {{ column }},
        {%- endfor %}
        false as is_tied,
        cast(null as string) as sub_account_place,
        cast(null as string) as pending,
        total_weight as weight,
        total_weight,
        cast(1 as decimal(19, 0)) as whole_weight
    from totals
    where total_weight = 0
)

select
    shares.split_id,
    shares.target,
    shares.allocation_id,
    shares.tenant,
    shares.owner_id,
    shares.is_tied,
    shares.sub_account_place,
    shares.pending,
    {%- for column in ['weight', 'total_weight'] %}
        cast(case
            when splits.method = 'proportional' then round(shares.{{ column }} * 0.000000001, 9)
            else shares.{{ column }}
        end as decimal(38, 9)) as {{ column }},
    {%- endfor %}
    shares.whole_weight,
    shares.split_id || {{ stable_id(['shares.target']) }} as share_id,
    cast(sum(shares.whole_weight) over (partition by shares.split_id) as decimal(19, 0)) as whole_total,
    splits.month,
    splits.period_hour,
    splits.rule,
    splits.source,
    splits.method,
    splits.driver
from shares
inner join splits on shares.split_id = splits.split_id
