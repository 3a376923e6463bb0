-- One row per month from the first that has data to the last, without gaps: a month in between that was never
-- loaded is a month of missing hours. With a configured start, every month since then is expected.
{{ config(materialized='whole') }}

with

fetches as (select * from {{ ref('stg_prometheus__fetches') }}),

overrides as (select * from {{ ref('int_override_hours') }}),

provider_invoices as (select * from {{ ref('fct_provider_invoices') }}),

settings as (select * from {{ source('workspace', 'settings') }}),

clock as (select * from {{ source('workspace', 'clock') }}),

known_months as (
    select month from fetches
    union
    select month from overrides
    union
    select month from provider_invoices
    union
    select {{ month_of('metering_start') }} as month from settings where metering_start is not null
    union
    select {{ month_of('clock.current_hour') }} as month
    from clock
    cross join settings
    where settings.metering_start is not null
),

extent as (select min(month) as first_month, max(month) as last_month from known_months),

starts as (
    select {{ explode(time_series(month_start('first_month'), month_start('last_month'), 'month')) }} as month_start
    from extent
)

select
    {{ month_of('starts.month_start') }} as month,
    starts.month_start,
    starts.month_start + interval 1 month as month_end,
    starts.month_start + interval 1 month <= clock.current_hour as has_ended
from starts
cross join clock
