-- One row per version of a project. A new name, parent, billing account or set of labels starts a version, in the first
-- hour of usage that shows it.
{{ config(materialized='whole') }}

with

sightings as (select * from {{ ref('int_gcp__project_sightings') }}),

ranked as (
    select
        *,
        bool_or(is_usage) over (partition by project_id) as has_usage,
        row_number() over (
            partition by project_id, hour_start order by is_usage desc, export_time desc nulls last, state_id asc
        ) as standing
    from sightings
),

compared as (
    select
        *,
        lag(state_id) over (partition by project_id order by hour_start) as previous_state_id,
        lag(hour_start) over (partition by project_id order by hour_start) as previous_hour,
        max(hour_start) over (partition by project_id) as last_hour
    from ranked
    where standing = 1 and is_usage = has_usage
)

select
    {{ stable_id(['project_id', unix_seconds('hour_start')]) }} as project_version_id,
    project_id,
    project_number,
    project_name as display_name,
    split_part(parent_path, '/', -2) || '/' || split_part(parent_path, '/', -1) as parent_id,
    {{ gcp_organization_of('parent_path') }} as organization_id,
    parent_path,
    billing_account_id,
    labels,
    hour_start as valid_from,
    lead(hour_start) over in_order as valid_to,
    lead(hour_start) over in_order is null as is_current,
    coalesce(lead(previous_hour) over in_order, last_hour) as last_seen_at
from compared
where state_id is distinct from previous_state_id
window in_order as (partition by project_id order by hour_start)
