-- One row per folder, where it was last seen.
with

seen as (select * from {{ ref('int_gcp__hierarchy') }} where node_id not like 'organizations/%'),

details as (select * from {{ ref('stg_price_book__gcp_folder_details') }})

select
    coalesce(seen.node_id, details.folder_id) as folder_id,
    coalesce(details.display_name, seen.display_name) as display_name,
    seen.parent_id,
    {{ gcp_organization_of('seen.path') }} as organization_id,
    seen.path,
    cast(seen.depth + case when seen.path like 'organizations/%' then 0 else 1 end as bigint) as depth,
    details.state,
    details.creation_time,
    seen.first_seen_at,
    seen.last_seen_at
from seen
full outer join details on seen.node_id = details.folder_id
