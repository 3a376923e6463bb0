-- One row per service in the billing or the pricing export, under its latest name.
with

versions as (select * from {{ ref('int_gcp__sku_versions') }}),

details as (select * from {{ ref('stg_price_book__gcp_service_details') }}),

sightings as (
    select service_id, service_description, last_seen_at from {{ ref('int_gcp__charges') }}
    union all
    select service_id, service_description, confirmed_at as last_seen_at from versions
),

named as (
    select
        service_id,
        max_by(service_description, {{ hour_text('last_seen_at') }} || service_description) as display_name
    from sightings
    where service_id is not null
    group by service_id
),

-- A taxonomy reads GCP > Compute > GCE. One service's SKUs can lie in several categories.
category_sizes as (
    select service_id, split_part(product_taxonomy, ' > ', 2) as category, count(*) as sku_count
    from versions
    where valid_to is null and product_taxonomy like '% > %'
    group by service_id, split_part(product_taxonomy, ' > ', 2)
),

categories as (
    select service_id, max_by(category, lpad(cast(sku_count as string), 12, '0') || category) as category
    from category_sizes
    group by service_id
)

select
    named.service_id,
    named.display_name,
    coalesce(details.category, categories.category) as category
from named
left join details on named.service_id = details.service_id
left join categories on named.service_id = categories.service_id
