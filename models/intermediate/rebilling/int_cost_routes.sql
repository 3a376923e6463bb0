-- One row for each way that a part of a parcel takes through the rules; `route` is the ids of its shares, in order.
-- The narrowest rule takes a cost first, and no rule takes the same cost twice. So a share that comes back, as when
-- a tenant gives to a sub account of its own, stays there. Shares of no weight are followed too, for the holds.
{{ config(materialized='by_month') }}

with

shares as (select * from {{ ref('int_rule_shares') }} where {{ in_built_months() }}),

after_0_rules as (
    select month, parcel_id, '' as route, pending, cost_micros
    from {{ ref('int_cost_parcels') }}
    where {{ in_built_months() }} and pending <> ''
),

{% for count in range(longest_chain()) %}
    after_{{ count + 1 }}_rules as (
        select
            costs.month,
            costs.parcel_id,
            costs.route || coalesce(shares.share_id, '') as route,
            coalesce(shares.pending, costs.pending) as pending,
            coalesce({{ share_micros(
                'costs.cost_micros', 'shares.whole_weight', 'shares.whole_total',
                whole='costs.parcel_id, costs.route', id='shares.target'
            ) }}, costs.cost_micros) as cost_micros
        from after_{{ count }}_rules as costs
        left join shares on {{ next_split('costs.pending', 'costs.route') }} = shares.split_id
        {% if count == 2 %}
            -- Nearly all cost has arrived by now, and is spared the other steps.
            where shares.split_id is not null
        {% endif %}
    ),
{% endfor %}

arrived as (
    select * from after_2_rules where {{ next_split('pending', 'route') }} is null
    union all
    select * from after_{{ longest_chain() }}_rules
)

select
    month,
    parcel_id,
    route,
    cast(cost_micros as bigint) as cost_micros,
    {{ next_split('pending', 'route') }} as unreached_split_id
from arrived
