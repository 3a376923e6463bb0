-- Every micro of a provider's invoice is rebilled, retained, unassigned, or a matter of timing.
select provider, billing_account_id, month, currency
from {{ ref('fct_reconciliation') }}
where net_micros <> rebilled_micros + retained_micros + unassigned_micros + timing_micros
