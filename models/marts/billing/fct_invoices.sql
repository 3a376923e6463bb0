-- One row per invoice. It is a view, so that it shows what `enrich` finds without another build.
with

invoices as (select * from {{ ref('int_invoices') }}),

found as (select * from {{ source('erp', 'erp_targets') }} where kind = 'tenant')

select
    invoices.invoice_id,
    invoices.month,
    invoices.tenant,
    coalesce(invoices.tenant_target, found.target) as tenant_target,
    invoices.currency,
    invoices.total_micros,
    invoices.status,
    invoices.line_count,
    invoices.tenant_target as listed_target,
    {{ currency_digits('invoices.currency') }} as currency_digits
from invoices
left join found on invoices.tenant = found.source
