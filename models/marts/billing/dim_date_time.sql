-- One row per hour of every month in dim_month.
with

months as (select * from {{ ref('dim_month') }}),

hours as (
    select
        month,
        {{ explode(time_series('month_start', 'month_end - interval 1 hour', 'hour')) }} as hour_start
    from months
)

select
    {{ unix_seconds('hour_start') }} as date_time_id,
    hour_start,
    cast(year(hour_start) as int) as year,
    month,
    cast(month(hour_start) as int) as month_number,
    cast(day(hour_start) as int) as day,
    cast(hour(hour_start) as int) as hour
from hours
