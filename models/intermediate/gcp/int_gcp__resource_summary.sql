-- The export rows, summed per resource, cost type and set of labels. Rows without a resource are here too. One set of
-- labels can have several rows, if the export lists it in several orders.
{{ config(materialized='by_month') }}

{%- set keys = [
    'month', 'billing_account_id', 'currency', 'project_id', 'service_id', 'resource_name', 'resource_global_name',
    'location', 'zone'
] %}

with

billing as (select * from {{ ref('stg_gcp__billing') }} where {{ in_built_months() }}),

summed as (
    select
        {{ keys | join(', ') }},
        cost_type,
        -- All the rows of a group have the same labels.
        any_value(label_entries) as label_entries,
        any_value(system_label_entries) as system_label_entries,
        min(usage_start_time) as first_start,
        max(usage_start_time) as last_start,
        count(*) as row_count,
        {{ gcp_summed_micros() }}
    from billing
    group by {{ keys | join(', ') }}, cost_type, {{ gcp_fingerprint(['label_entries', 'system_label_entries']) }}
)

select
    {{ keys | join(', ') }},
    {{ gcp_resource_id() }} as resource_id,
    {{ gcp_cost_type() }} as cost_type,
    {{ labels_map('label_entries') }} as labels,
    {{ labels_map('system_label_entries') }} as system_labels,
    coalesce(first_start, {{ month_start('month') }}) as first_seen_at,
    coalesce(last_start, {{ month_start('month') }}) as last_seen_at,
    row_count,
    cost_micros,
    credits_micros,
    net_micros
from summed
