-- Cloud cost that reaches no tenant, by sub account, with the source for cost_owners.csv that would claim it.
with

charges as (select * from {{ ref('int_charges') }} where tenant is null and cost_micros <> 0),

explained as (
    select
        *,
        case when is_tied then 'ambiguous_owner' when rule is null then 'no_owner' else 'target_without_owner' end
            as reason,
        case
            when rule is not null
                then provider || ':*:' || replace({{ place_id('target_sub_account_place') }}, ':', '%3A')
            when sub_account_id is not null
                then {{ make_key(['provider', "coalesce(billing_account_id, '*')", 'sub_account_id']) }}
            when billing_account_id is not null then {{ make_key(['provider', 'billing_account_id']) }}
            else provider
        end as owner_source
    from charges
),

summed as (
    select
        month,
        provider,
        billing_account_id,
        sub_account_id,
        max(sub_account_name) as sub_account_name,
        source_currency as currency,
        cast(sum(cost_micros) as bigint) as cost_micros,
        reason,
        rule,
        target,
        owner_source
    from explained
    group by month, provider, billing_account_id, sub_account_id, source_currency, reason, rule, target, owner_source
)

select
    *,
    cast(row_number() over (
        partition by month
        order by
            abs(cost_micros) desc,
            {{ make_key([
                'provider', 'billing_account_id', 'sub_account_id', 'currency', 'reason', 'rule', 'target',
                'owner_source'
            ]) }}
    ) as bigint) as size_rank
from summed
