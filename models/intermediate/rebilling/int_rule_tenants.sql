-- The tenants that each rule touches in a period in which it has cost to split. `part` is how: the cost was the
-- tenant's (source), the rule names it or something of its own (target), or a share ends with it (end).
{{ config(materialized='by_month') }}

with

steps as (select * from {{ ref('int_route_steps') }} where {{ in_built_months() }}),

charges as (select * from {{ ref('int_charges') }} where {{ in_built_months() }} and route is not null),

followed as (
    select distinct
        steps.month,
        steps.split_id,
        steps.rule,
        steps.method,
        steps.driver,
        steps.tenant as target_tenant,
        charges.first_tenant as source_tenant,
        charges.tenant as end_tenant
    from steps
    inner join charges on steps.parcel_id = charges.parcel_id and steps.route = charges.route
)

{% for part in ['source', 'target', 'end'] -%}
select distinct month, split_id, rule, method, driver, '{{ part }}' as part, {{ part }}_tenant as tenant
from followed
where {{ part }}_tenant is not null
{{ 'union all' if not loop.last }}
{% endfor %}
