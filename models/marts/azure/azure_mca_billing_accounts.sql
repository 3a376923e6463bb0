-- One row per billing account under a Microsoft Customer Agreement.
select id, name, type, start_date, end_date, currency, billing_scope
from {{ ref('azure_billing_accounts') }}
where type = 'MCA'
