-- One row per billing account, invoice month and currency.
with

details as (select * from {{ ref('stg_price_book__gcp_invoice_details') }}),

summed as (
    select
        {{ gcp_invoice_id() }} as invoice_id,
        billing_account_id,
        month,
        currency,
        cast(sum(row_count) as bigint) as row_count,
        {{ gcp_resummed_micros() }}
    from {{ ref('int_gcp__charges') }}
    group by billing_account_id, month, currency
)

select
    summed.invoice_id,
    summed.billing_account_id,
    summed.month,
    summed.currency,
    summed.row_count,
    summed.cost_micros,
    summed.credits_micros,
    summed.net_micros as total_micros,
    details.invoice_number,
    details.issue_date,
    details.due_date,
    details.state,
    {{ to_micros('details.total') }} as stated_total_micros
from summed
left join details on summed.billing_account_id = details.billing_account_id and summed.month = details.month
