-- One row per organization and folder, where it was last seen and under the last name that it had.
-- The linter takes a record's member for a table's column.
-- noqa: disable=RF03
{{ config(materialized='whole') }}

with

sightings as (select * from {{ ref('int_gcp__project_sightings') }}),

exploded as (
    select hour_start, is_usage, parent_path, {{ explode('lineage') }} as node
    from sightings
),

descriptions as (
    select
        node.resource_name as node_id,
        node.display_name,
        node.parent_id,
        node.depth,
        is_usage,
        substr(parent_path, 1, instr(parent_path || '/', node.resource_name || '/') - 1) || node.resource_name as path,
        min(hour_start) as first_seen_at,
        max(hour_start) as last_seen_at
    from exploded
    group by node.resource_name, node.display_name, node.parent_id, node.depth, is_usage, parent_path
),

ranked as (
    select
        *,
        row_number() over (
            partition by node_id
            order by is_usage desc, last_seen_at desc, path asc, display_name asc nulls last, depth asc
        ) as standing
    from descriptions
)

select
    node_id,
    min_by(display_name, case when display_name is not null then standing end) as display_name,
    max(case when standing = 1 then parent_id end) as parent_id,
    max(case when standing = 1 then path end) as path,
    max(case when standing = 1 then depth end) as depth,
    min(first_seen_at) as first_seen_at,
    max(last_seen_at) as last_seen_at
from ranked
group by node_id
