-- The first of each run of a month's snapshots that say the same about a SKU, and the time of the run's last.
{{ config(materialized='by_month') }}

{%- set texts = [
    'business_entity_name', 'service_id', 'service_description', 'sku_description', 'geo_taxonomy_type', 'pricing_unit',
    'pricing_unit_description', 'currency', 'list_aggregation_level', 'list_aggregation_interval',
    'contract_aggregation_level', 'contract_aggregation_interval', 'price_reason', 'discount_percent'
] %}
{%- set tier = ['start_usage_amount', 'pricing_unit_quantity', 'usd_amount', 'account_currency_amount'] %}
{%- set lists = ['product_taxonomy', 'geo_taxonomy_regions', 'list_tiers', 'contract_tiers'] %}

with

snapshots as (
    select
        *,
        coalesce(billing_account_id, '') as account_key
    from {{ ref('stg_gcp__prices') }}
    where {{ in_built_months() }}
),

fingerprinted as (
    select month, account_key, sku_id, pricing_as_of_time, {{ gcp_fingerprint(texts + lists) }} as fingerprint
    from snapshots
),

compared as (
    select
        *,
        lag(fingerprint) over in_order as previous_fingerprint,
        lag(pricing_as_of_time) over in_order as previous_time,
        max(pricing_as_of_time) over (partition by month, account_key, sku_id) as last_time
    from fingerprinted
    window in_order as (partition by month, account_key, sku_id order by pricing_as_of_time)
),

runs as (
    select
        account_key,
        sku_id,
        pricing_as_of_time,
        coalesce(
            lead(previous_time) over (partition by month, account_key, sku_id order by pricing_as_of_time), last_time
        ) as last_seen_at
    from compared
    where fingerprint is distinct from previous_fingerprint
),

described as (
    select
        snapshots.month,
        snapshots.account_key,
        snapshots.billing_account_id,
        snapshots.sku_id,
        snapshots.pricing_as_of_time,
        runs.last_seen_at,
        {% for column in texts -%}
            snapshots.{{ column }},
        {% endfor -%}
        snapshots.list_tiers,
        snapshots.contract_tiers,
        {{ gcp_joined('snapshots.product_taxonomy', ' > ') }} as product_taxonomy,
        {{ gcp_joined('snapshots.geo_taxonomy_regions', ',', is_sorted=true) }} as regions
    from snapshots
    inner join runs
        on
            snapshots.account_key = runs.account_key
            and snapshots.sku_id = runs.sku_id
            and snapshots.pricing_as_of_time = runs.pricing_as_of_time
)

select
    *,
    {{ stable_id(texts + [
        'product_taxonomy', 'regions', gcp_records_text('list_tiers', tier), gcp_records_text('contract_tiers', tier)
    ]) }} as state_id
from described
