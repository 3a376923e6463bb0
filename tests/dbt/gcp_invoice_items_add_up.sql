-- A GCP invoice's total is the sum of its items, and every item has an invoice.
with

amounts as (
    select invoice_id, total_micros as micros from {{ ref('gcp_invoices') }} where {{ in_built_months() }}
    union all
    select invoice_id, -amount_micros as micros from {{ ref('gcp_invoice_items') }} where {{ in_built_months() }}
)

select invoice_id, sum(micros) as difference_micros
from amounts
group by invoice_id
having sum(micros) <> 0
