-- One row per enrollment account of an Enterprise Agreement, in the department that it was last seen in.
{{ config(materialized='whole') }}

select
    account_id as id,
    {{ as_last_seen('account_name') }} as name,
    billing_account_id,
    nullif({{ as_last_seen("coalesce(department_id, '')") }}, '') as department_id,
    {{ as_last_seen('owner_email') }} as owner_email
from {{ ref('int_azure__summary') }}
where account_id is not null
group by account_id, billing_account_id
