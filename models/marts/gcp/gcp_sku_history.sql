-- One row per billing account, SKU and version in the pricing export.
select
    sku_version_id,
    billing_account_id,
    sku_id,
    sku_description as description,
    service_id,
    service_description,
    business_entity_name,
    product_taxonomy,
    geo_taxonomy_type,
    regions,
    coalesce(pricing_unit_description, pricing_unit) as unit,
    currency,
    price_reason,
    discount_percent,
    pricing_as_of_time as valid_from,
    valid_to,
    valid_to is null as is_current,
    confirmed_at as last_seen_at
from {{ ref('int_gcp__sku_versions') }}
