-- The rows of int_owned_costs, once for each target of a rule that they lie in.
with

owned as (select * from {{ ref('int_owned_costs') }} where not is_retained),

targets as (select distinct target from {{ ref('stg_price_book__allocations') }}),

in_each_place as (
    select
        owned.*,
        levels.breadth,
        case levels.breadth
            {%- for column in place_columns() %}
                when {{ loop.index }} then owned.{{ column }}
            {%- endfor %}
        end as target
    from owned
    cross join (values (1), (2), (3), (4), (5)) as levels (breadth)
)

select in_each_place.*
from in_each_place
inner join targets on in_each_place.target = targets.target
