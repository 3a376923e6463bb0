-- What each tenant's cloud lines earn: one row per month, tenant, provider and the provider's currency.
select
    month,
    tenant,
    provider,
    currency,
    cast(sum(rebilled_micros) as bigint) as cost_micros,
    cast(sum(revenue_micros) as bigint) as revenue_micros,
    cast(sum(revenue_micros) - sum(rebilled_micros) as bigint) as margin_micros,
    cast(sum(waived_micros) as bigint) as waived_micros
from {{ ref('int_cloud_margins') }}
group by month, tenant, provider, currency
