-- Hours of billable queries that are missing or suspiciously empty: one row per month, issue and query.
{{ config(materialized='whole') }}

with

hours as (select * from {{ ref('dim_date_time') }}),

queries as (select * from {{ ref('stg_price_book__queries') }} where parent is null),

fetches as (select * from {{ ref('stg_prometheus__fetches') }}),

clock as (select * from {{ source('workspace', 'clock') }}),

months_with_usage as (select distinct month, query from fetches where sample_count > 0),

months_expecting_usage as (
    select month, query from months_with_usage
    union
    select {{ month_of(month_end('month')) }} as month, query from months_with_usage
),

ended_hours as (
    select hours.month, hours.hour_start, queries.source as query, queries.promql, queries.is_sparse
    from hours
    inner join queries on {{ valid_at('queries', 'hours.hour_start') }}
    cross join clock
    where hours.hour_start < clock.current_hour
),

judged as (
    select
        ended_hours.month,
        ended_hours.query,
        ended_hours.hour_start,
        fetches.promql is not null as was_fetched,
        case
            when fetches.promql is null or fetches.promql <> ended_hours.promql then 'missing_hour'
            when fetches.sample_count = 0 and not ended_hours.is_sparse and months_expecting_usage.query is not null
                then 'empty_hour'
        end as issue
    from ended_hours
    left join fetches on ended_hours.query = fetches.query and ended_hours.hour_start = fetches.hour_start
    left join months_expecting_usage
        on ended_hours.month = months_expecting_usage.month and ended_hours.query = months_expecting_usage.query
)

select
    month,
    issue,
    query,
    count(*) as hour_count,
    'Query ' || query
    || case
        when issue = 'empty_hour' then ' returned nothing for '
        when bool_and(was_fetched) then ' was fetched with other PromQL for '
        when bool_or(was_fetched) then ' was not fetched, or was fetched with other PromQL, for '
        else ' was not fetched for '
    end
    || {{ hours_text('hour_start') }} || '.' as detail
from judged
where issue is not null
group by month, issue, query
