-- One row per SKU version, price type and tier. The export gives no tier's end, which is the next one's start.
-- The linter takes a record's member for a table's column.
-- noqa: disable=RF03
with

versions as (select * from {{ ref('int_gcp__sku_versions') }}),

exploded as (
    {% for price_type in ['list', 'contract'] -%}
        select
            sku_version_id,
            billing_account_id,
            sku_id,
            currency,
            pricing_as_of_time,
            valid_to,
            coalesce(pricing_unit_description, pricing_unit) as unit,
            '{{ price_type }}' as price_type,
            {{ price_type }}_aggregation_level as aggregation_level,
            {{ price_type }}_aggregation_interval as aggregation_interval,
            {{ explode(price_type ~ '_tiers') }} as tier
        from versions
        {{ 'union all' if not loop.last }}
    {% endfor %}
),

tiers as (
    select
        *,
        tier.usd_amount as usd_price,
        cast(coalesce(tier.start_usage_amount, 0) as decimal(38, 18)) as start_usage_amount,
        cast(coalesce(tier.pricing_unit_quantity, 1) as decimal(38, 18)) as pricing_unit_quantity,
        coalesce(
            tier.account_currency_amount, case when coalesce(currency, 'USD') = 'USD' then tier.usd_amount end
        ) as price
    from exploded
),

numbered as (
    select
        *,
        row_number() over in_order as tier_number,
        lead(start_usage_amount) over in_order as end_usage_amount
    from tiers
    window in_order as (
        partition by sku_version_id, price_type
        order by start_usage_amount, price nulls last, pricing_unit_quantity, usd_price nulls last
    )
)

select
    {{ stable_id(['sku_version_id', 'price_type', 'tier_number']) }} as tier_id,
    sku_version_id,
    billing_account_id,
    sku_id,
    price_type,
    cast(tier_number as bigint) as tier_number,
    start_usage_amount,
    end_usage_amount,
    unit,
    cast({{ gcp_quotient('price', 'pricing_unit_quantity') }} as decimal(38, 18)) as unit_price,
    price,
    usd_price,
    pricing_unit_quantity,
    currency,
    aggregation_level,
    aggregation_interval,
    pricing_as_of_time as valid_from,
    valid_to,
    valid_to is null as is_current
from numbered
