-- One row per rule of allocations.csv, for any provider. A rule that changes over time is shown as it ends up.
with

latest_first as (
    select
        *,
        row_number() over (partition by rule order by end_hour desc, line asc) as recency
    from {{ ref('stg_price_book__allocations') }}
)

select
    rule as id,
    rule as name,
    case method
        when 'fixed' then 'Fixed'
        when 'even' then 'EvenSplit'
        when 'proportional' then 'Proportional'
        when 'usage' then 'Usage'
    end as method,
    case
        when {{ place_kind('source') }} = 'sub_account' then {{ place_id('source') }}
        when source like '%:/subscriptions/%' then split_part(source, '/', 3)
    end as source_subscription_id,
    source,
    driver
from latest_first
where recency = 1
