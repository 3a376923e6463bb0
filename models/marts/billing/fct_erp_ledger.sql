-- One row per thing that `push` did to a document in the ERP, or found changed there. It is a view, so that it shows
-- a push without another build.
select
    month,
    entry,
    recorded_at,
    erp,
    invoice_id,
    reference,
    tenant,
    tenant_target,
    action,
    state,
    erp_id,
    erp_number,
    currency,
    total_micros,
    detail,
    entry = max(entry) over (partition by month, erp, reference) as is_latest
from {{ source('erp', 'erp_ledger') }}
