-- One row per customer of a Cloud Solution Provider.
{{ config(materialized='whole') }}

select
    lower(customer_tenant_id) as id,
    {{ as_last_seen('customer_name') }} as name,
    {{ as_last_seen('billing_account_id') }} as billing_account_id,
    {{ as_last_seen('customer_tenant_domain') }} as domain_name
from {{ ref('int_azure__summary') }}
where customer_tenant_id is not null
group by lower(customer_tenant_id)
