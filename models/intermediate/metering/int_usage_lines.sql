-- One row per metered line, priced. The amounts are null where the exchange rate is missing or the line is too
-- large; such a line is reported in fct_billing_issues, and is on no invoice.
{{ config(materialized='by_month') }}

with

totals as (select * from {{ ref('int_usage_totals') }} where {{ in_built_months() }} and is_billable),

spans as (select * from {{ ref('int_stream_spans') }} where {{ in_built_months() }} and is_billable),

products as (select * from {{ ref('stg_price_book__products') }}),

discounts as (select * from {{ ref('stg_price_book__discounts') }}),

rates as (select * from {{ ref('stg_price_book__exchange_rates') }}),

line_terms as (
    select distinct line_id, tenant, tenant_target, currency, category, query_id, product_id, discount_id
    from spans
),

with_prices as (
    select
        totals.month,
        totals.line_id,
        totals.query,
        totals.unit,
        totals.quantity,
        totals.quantity_min,
        totals.quantity_avg,
        totals.quantity_max,
        totals.hour_count,
        totals.first_hour,
        totals.last_hour,
        line_terms.tenant,
        line_terms.tenant_target,
        line_terms.currency,
        line_terms.category,
        line_terms.query_id,
        line_terms.product_id,
        line_terms.discount_id,
        products.source as product_source,
        products.target as product_target,
        products.currency as source_currency,
        discounts.source as discount_source,
        coalesce(discounts.percent, cast(0 as decimal(7, 4))) as discount_percent,
        rates.rate as exchange_rate,
        case
            when products.currency = line_terms.currency then products.amount
            else {{ converted_price('products.amount', 'rates.rate') }}
        end as unit_price
    from totals
    inner join line_terms on totals.line_id = line_terms.line_id
    inner join products on line_terms.product_id = products.version_id
    left join discounts on line_terms.discount_id = discounts.version_id
    left join rates
        on
            products.currency = rates.from_currency
            and line_terms.currency = rates.to_currency
            and {{ valid_at('rates', last_hour_of('totals.month')) }}
),

multiplied as (
    select
        *,
        {{ exact_amount('quantity', 'unit_price', 'discount_percent') }} as exact_amount
    from with_prices
)

select
    *,
    {{ invoice_id('month', 'tenant', 'tenant_target', 'currency') }} as invoice_id,
    source_currency <> currency and exchange_rate is null as lacks_rate,
    {{ to_micros('exact_amount') }} as amount_micros,
    {{ to_billed_micros('exact_amount', 'currency') }} as billed_micros
from multiplied
