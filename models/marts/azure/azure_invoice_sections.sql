-- One row per invoice section of a Microsoft Customer Agreement.
{{ config(materialized='whole') }}

select
    lower(invoice_section_id) as id,
    {{ as_last_seen('invoice_section_name') }} as name,
    {{ as_last_seen('lower(billing_profile_id)') }} as billing_profile_id,
    {{ as_last_seen('billing_account_id') }} as billing_account_id
from {{ ref('int_azure__summary') }}
where invoice_section_id is not null
group by lower(invoice_section_id)
