-- One row per stream and hour that overrides.csv sets.
{{ config(materialized='by_month') }}

with

overrides as (select * from {{ ref('stg_price_book__overrides') }}),

series as (select * from {{ ref('int_series') }} where {{ in_built_months() }}),

hours as (
    select
        version_id,
        query,
        product,
        category,
        tenant,
        quantity,
        {{ explode(time_series('first_hour', 'end_hour - interval 1 hour', 'hour')) }} as hour_start
    from overrides
    where first_hour < end_hour
),

-- A row without a tenant means the series that is there, whatever its tenant label says. Were the key's third
-- segment taken instead, the override would be billed beside that series rather than in its place.
measured_tenants as (
    select month, query, product, category, min(tenant) as tenant
    from series
    group by month, query, product, category
    having count(distinct tenant) = 1
),

with_tenant as (
    select
        {{ month_of('hours.hour_start') }} as month,
        hours.version_id,
        hours.query,
        hours.product,
        hours.category,
        hours.hour_start,
        hours.quantity,
        coalesce(hours.tenant, measured_tenants.tenant, {{ key_segment('hours.product', 3) }}) as tenant,
        case when hours.tenant is null then 2 else 1 end as precedence
    from hours
    left join measured_tenants
        on
            {{ month_of('hours.hour_start') }} = measured_tenants.month
            and hours.query = measured_tenants.query
            and hours.product = measured_tenants.product
            and hours.category = measured_tenants.category
)

select
    month,
    {{ stable_id(['query', 'product', 'category', 'tenant']) }} as stream_id,
    query,
    product,
    category,
    tenant,
    hour_start,
    min_by(version_id, precedence) as override_id,
    min_by(quantity, precedence) as quantity
from with_tenant
group by month, query, product, category, tenant, hour_start
