-- One row per resource of the detailed export, as its latest regular usage describes it.
-- The linter takes a record's member for a table's column.
-- noqa: disable=RF03
with

summary as (select * from {{ ref('int_gcp__resource_summary') }} where resource_id is not null),

details as (select * from {{ ref('stg_price_book__gcp_resource_details') }}),

ranked as (
    select
        *,
        min(first_seen_at) over (partition by resource_id) as first_start,
        max(last_seen_at) over (partition by resource_id) as last_start,
        rank() over (partition by resource_id order by cost_type = 'regular' desc, last_seen_at desc) as recency
    from summary
),

-- A resource's rows of one hour can differ: a GKE node has a set of labels for each workload.
latest as (
    select
        *,
        row_number() over (
            partition by resource_id
            order by
                cardinality(labels) + cardinality(system_labels) desc,
                {{ stable_id([
                    'project_id', 'service_id', 'resource_name', 'location', 'zone',
                    gcp_labels_text('labels'), gcp_labels_text('system_labels')
                ]) }} asc
        ) as standing
    from ranked
    where recency = 1
)

select
    latest.resource_id,
    latest.resource_name,
    latest.resource_global_name as global_name,
    latest.project_id,
    latest.service_id,
    latest.location,
    latest.zone,
    {{ gcp_sorted_labels('latest.labels') }} as labels,
    {{ gcp_sorted_labels('latest.system_labels') }} as system_labels,
    details.creation_time,
    latest.first_start as first_seen_at,
    latest.last_start as last_seen_at
from latest
left join details on latest.resource_id = details.resource_id
where latest.standing = 1
