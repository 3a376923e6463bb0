-- One row per resource. Azure spells one location in several ways, so it is in lower case and without spaces.
{{ config(materialized='whole') }}

with

seen as (
    select
        resource_id as id,
        {{ as_last_seen('resource_name') }} as name,
        {{ as_last_seen('resource_group_id') }} as resource_group_id,
        {{ as_last_seen('sub_account_id') }} as subscription_id,
        {{ as_last_seen('type_of_resource') }} as type,
        {{ as_last_seen('region') }} as location
    from {{ ref('int_azure__summary') }}
    where resource_id is not null
    group by resource_id
),

details as (select * from {{ ref('stg_price_book__azure_resource_details') }})

select
    seen.id,
    coalesce(seen.name, nullif(split_part(seen.id, '/', -1), '')) as name,
    seen.resource_group_id,
    seen.subscription_id,
    seen.type,
    replace(lower(coalesce(details.location, seen.location)), ' ', '') as location,
    details.provisioning_state,
    details.deleted_on
from seen
left join details on seen.id = details.resource_id
