-- Cloud cost after allocation and before markup: one row per month, tenant, provider and currency.
select
    month,
    tenant,
    provider,
    source_currency as currency,
    cast(sum(cost_micros) as bigint) as cost_micros,
    cast(sum(case when rule is null then 0 else cost_micros end) as bigint) as allocated_micros
from {{ ref('int_charges') }}
where cost_micros <> 0
group by month, tenant, provider, source_currency
