-- One row per SKU in the billing or the pricing export, as it was last described.
with

charges as (select * from {{ ref('int_gcp__charges') }} where sku_id is not null),

versions as (
    select
        *,
        row_number() over (partition by sku_id order by confirmed_at desc, account_key asc) as standing
    from {{ ref('int_gcp__sku_versions') }}
),

priced as (select * from versions where standing = 1),

list_prices as (
    select sku_version_id, count(*) as tier_count, max(price) as highest_price
    from {{ ref('gcp_tiered_rates') }}
    where price_type = 'list'
    group by sku_version_id
),

sightings as (
    select sku_id, service_id, sku_description, usage_pricing_unit as unit, location, last_seen_at from charges
    union all
    select
        sku_id,
        service_id,
        sku_description,
        pricing_unit_description as unit,
        cast(null as string) as location,
        confirmed_at as last_seen_at
    from priced
),

described as (
    select
        sku_id,
        {% for column in ['service_id', 'sku_description', 'unit'] -%}
            max_by({{ column }}, {{ hour_text('last_seen_at') }} || {{ column }}) as {{ column }},
        {% endfor -%}
        case when min(location) = max(location) then min(location) end as location
    from sightings
    group by sku_id
)

select
    described.sku_id,
    described.service_id,
    described.sku_description as display_name,
    described.sku_description as description,
    case when priced.regions like '%,%' then null else coalesce(priced.regions, described.location) end as region,
    described.unit,
    case
        when lower(described.sku_description) like 'commitment%' then 'COMMITMENT'
        when list_prices.highest_price = 0 then 'FREE_TIER'
        when list_prices.tier_count > 1 then 'TIERED'
        when list_prices.tier_count = 1 then 'ON_DEMAND'
    end as pricing_model,
    priced.product_taxonomy
from described
left join priced on described.sku_id = priced.sku_id
left join list_prices on priced.sku_version_id = list_prices.sku_version_id
