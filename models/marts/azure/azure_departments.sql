-- One row per department of an Enterprise Agreement. Exports know it only by name, so a renamed one is a new one.
{{ config(materialized='whole') }}

with

seen as (
    select
        department_id as id,
        {{ as_last_seen('department_name') }} as name,
        billing_account_id
    from {{ ref('int_azure__summary') }}
    where department_id is not null
    group by department_id, billing_account_id
),

details as (select * from {{ ref('stg_price_book__azure_department_details') }})

select seen.id, seen.name, seen.billing_account_id, details.spending_quota
from seen
left join details on seen.id = details.department_id
