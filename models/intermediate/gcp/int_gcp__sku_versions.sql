-- One row per billing account, SKU and version. A version lasts from the snapshot that first shows it until the next
-- one that differs, so a price that returns to an old value is a new version.
{{ config(materialized='whole') }}

with

runs as (select * from {{ ref('int_gcp__price_runs') }}),

compared as (
    select
        *,
        lag(state_id) over in_order as previous_state_id,
        lag(last_seen_at) over in_order as previous_seen_at,
        max(last_seen_at) over (partition by account_key, sku_id) as final_seen_at
    from runs
    window in_order as (partition by account_key, sku_id order by pricing_as_of_time)
)

select
    *,
    {{ stable_id(['account_key', 'sku_id', unix_seconds('pricing_as_of_time')]) }} as sku_version_id,
    lead(pricing_as_of_time) over in_order as valid_to,
    pricing_as_of_time as first_hour,
    coalesce(lead(pricing_as_of_time) over in_order, timestamp '9999-01-01 00:00:00') as end_hour,
    coalesce(lead(previous_seen_at) over in_order, final_seen_at) as confirmed_at
from compared
where state_id is distinct from previous_state_id
window in_order as (partition by account_key, sku_id order by pricing_as_of_time)
