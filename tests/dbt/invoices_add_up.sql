-- Every line is on an invoice, and every invoice is the sum of its lines.
with

amounts as (
    select invoice_id, total_micros as micros from {{ ref('fct_invoices') }}
    union all
    select invoice_id, -billed_micros as micros from {{ ref('fct_invoice_lines') }}
)

select invoice_id
from amounts
group by invoice_id
having sum(micros) <> 0
