-- One row per billing account under an Enterprise Agreement.
select id, name, type, start_date, end_date, currency, commitment, auto_renew
from {{ ref('azure_billing_accounts') }}
where type = 'EA'
