-- For each period of a month, who owns each target that is not itself a tenant, and which places it lies in. There
-- are two kinds of evidence: who would own the target's own cost, and who owns its sub account. A target has a row
-- with no tenant if nobody owns it, and a row for each tenant if that is in doubt.
{{ config(materialized='by_month') }}

with

owned as (select * from {{ ref('int_owned_costs') }} where {{ in_built_months() }}),

target_costs as (select * from {{ ref('int_target_costs') }} where {{ in_built_months() }}),

allocations as (select * from {{ ref('stg_price_book__allocations') }} where target not like 'tenant:%'),

owners as (select * from {{ ref('stg_price_book__cost_owners') }}),

periods as (select distinct month, period_hour from owned),

targets as (
    select distinct
        periods.month,
        periods.period_hour,
        allocations.target,
        {{ place_kind('allocations.target') }} as kind,
        {{ place_id('allocations.target') }} as id
    from periods
    inner join allocations on {{ valid_at('allocations', 'periods.period_hour') }}
),

-- An Azure path tells where a target lies even in a month in which it has no cost.
named_by_path as (
    select
        *,
        case
            when id like '/subscriptions/%/resourcegroups/%'
                then '/subscriptions/' || split_part(id, '/', 3) || '/resourcegroups/' || split_part(id, '/', 5)
        end as resource_group_id,
        case when kind = 'sub_account' then id when id like '/subscriptions/%' then split_part(id, '/', 3) end
            as sub_account_id
    from targets
),

by_path as (
    select month, period_hour, target, kind, {{ enclosing_places('resource_group_id', 'sub_account_id') }}
    from named_by_path
),

by_cost as (
    select
        month,
        target,
        case when min(group_place) = max(group_place) then min(group_place) end as group_place,
        case when min(group_name_place) = max(group_name_place) then min(group_name_place) end as group_name_place,
        case when min(sub_account_place) = max(sub_account_place) then min(sub_account_place) end as sub_account_place
    from target_costs
    group by month, target
),

located as (
    select
        by_path.month,
        by_path.period_hour,
        by_path.target,
        by_path.kind,
        case when by_path.kind = 'resource' then by_path.target end as resource_place,
        case when by_path.kind <> 'sub_account' then coalesce(by_cost.group_place, by_path.group_place) end
            as group_place,
        case
            when by_path.kind <> 'sub_account'
                then coalesce(by_cost.group_name_place, by_path.group_name_place, by_path.target)
        end as group_name_place,
        coalesce(by_cost.sub_account_place, by_path.sub_account_place) as sub_account_place
    from by_path
    left join by_cost on by_path.month = by_cost.month and by_path.target = by_cost.target
),

billed_sub_accounts as (
    select distinct
        month,
        sub_account_place,
        {{ nfc(make_key(['provider', 'billing_account_id', 'sub_account_id'])) }} as lookup_key,
        project_label_text
    from owned
    where not is_retained
),

-- Without cost, a sub account's provider and billing account are known only from a row that names it.
listed_sub_accounts as (
    select
        {{ place("'sub_account'", key_segment('source', 3)) }} as sub_account_place,
        concat_ws(':', split_part(source, ':', 1), split_part(source, ':', 2), split_part(source, ':', 3))
            as lookup_key,
        first_hour,
        end_hour
    from owners
),

lookups as (
    select
        located.month, located.period_hour, located.target, located.kind,
        'cost' as evidence,
        target_costs.lookup_key,
        target_costs.label_text
    from located
    inner join target_costs on located.month = target_costs.month and located.target = target_costs.target
    union
    select
        located.month, located.period_hour, located.target, located.kind,
        'sub_account' as evidence,
        coalesce(billed_sub_accounts.lookup_key, listed_sub_accounts.lookup_key) as lookup_key,
        coalesce(billed_sub_accounts.project_label_text, '') as label_text
    from located
    left join billed_sub_accounts
        on
            located.month = billed_sub_accounts.month
            and located.sub_account_place = billed_sub_accounts.sub_account_place
    left join listed_sub_accounts
        on
            located.sub_account_place = listed_sub_accounts.sub_account_place
            and {{ valid_at('listed_sub_accounts', 'located.period_hour') }}
),

winners as ({{ winning_owners('lookups', 'owners') }}),

claims as (
    select
        lookups.month, lookups.period_hour, lookups.target, lookups.kind, lookups.evidence, winners.tenant,
        min(winners.owner_id) as owner_id,
        count(*) over (partition by lookups.month, lookups.period_hour, lookups.target, lookups.evidence) > 1 as is_tied
    from lookups
    inner join winners
        on
            lookups.lookup_key = winners.lookup_key
            and lookups.label_text = winners.label_text
            and lookups.period_hour = winners.period_hour
    group by lookups.month, lookups.period_hour, lookups.target, lookups.kind, lookups.evidence, winners.tenant
),

ranked as (
    select
        *,
        rank() over (
            partition by month, period_hour, target
            order by
                case
                    when evidence = 'sub_account' then 2
                    when kind = 'resource' or (kind = 'resource_group' and not is_tied) then 1
                    else 3
                end
        ) as standing
    from claims
)

select
    located.*,
    ranked.tenant,
    ranked.owner_id,
    coalesce(ranked.is_tied, false) as is_tied
from located
left join ranked
    on
        located.month = ranked.month
        and located.period_hour = ranked.period_hour
        and located.target = ranked.target
        and ranked.standing = 1
