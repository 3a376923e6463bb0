-- Each tenant's cost and markup on each provider invoice, in the provider's currency. A line that a waiver of its
-- missing exchange rate leaves off the invoice earns nothing.
{{ config(materialized='whole') }}

with

charges as (select * from {{ ref('int_charges') }} where line_id is not null),

waived_rates as (
    select distinct month, subject from {{ ref('fct_billing_issues') }} where issue = 'no_exchange_rate' and is_waived
),

waived_lines as (
    select cloud_lines.line_id
    from {{ ref('int_cloud_lines') }} as cloud_lines
    inner join waived_rates
        on
            cloud_lines.month = waived_rates.month
            and cloud_lines.source_currency || ':' || cloud_lines.currency = waived_rates.subject
    where cloud_lines.lacks_rate
),

by_line as (
    select
        charges.month,
        charges.bill_id,
        charges.provider,
        charges.source_currency,
        charges.tenant,
        charges.markup_percent,
        waived_lines.line_id is not null as is_waived,
        sum(charges.cost_micros) as cost_micros
    from charges
    left join waived_lines on charges.line_id = waived_lines.line_id
    group by
        charges.month, charges.bill_id, charges.provider, charges.source_currency, charges.tenant,
        charges.markup_percent, charges.line_id, waived_lines.line_id
)

select
    month,
    bill_id,
    provider,
    source_currency as currency,
    tenant,
    cast(sum(case when is_waived then 0 else cost_micros end) as bigint) as rebilled_micros,
    cast(sum(case when is_waived then cost_micros else 0 end) as bigint) as waived_micros,
    cast(sum(case when is_waived then 0 else {{ to_micros(marked_up('cost_micros', 'markup_percent')) }} end) as bigint)
        as revenue_micros
from by_line
where cost_micros <> 0
group by month, bill_id, provider, source_currency, tenant
