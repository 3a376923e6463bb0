-- One row per resource group. An export has the location of each resource, and not that of its group.
{{ config(materialized='whole') }}

with

seen as (
    select
        resource_group_id as id,
        {{ as_last_seen('resource_group_name') }} as name,
        {{ as_last_seen('sub_account_id') }} as subscription_id
    from {{ ref('int_azure__summary') }}
    where resource_group_id is not null
    group by resource_group_id
),

details as (select * from {{ ref('stg_price_book__azure_resource_details') }})

select seen.id, seen.name, seen.subscription_id, details.location
from seen
left join details on seen.id = details.resource_id
