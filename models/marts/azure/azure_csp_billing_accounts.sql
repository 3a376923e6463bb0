-- One row per billing account of a Cloud Solution Provider.
select id, name, type, start_date, end_date, currency, partner_id
from {{ ref('azure_billing_accounts') }}
where type = 'CSP'
