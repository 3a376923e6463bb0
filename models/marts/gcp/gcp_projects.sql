-- One row per project, as it was last seen.
with

history as (
    select
        *,
        min(valid_from) over (partition by project_id) as first_seen_at
    from {{ ref('gcp_project_history') }}
),

latest as (select * from history where is_current),

details as (select * from {{ ref('stg_price_book__gcp_project_details') }})

select
    coalesce(latest.project_id, details.project_id) as project_id,
    latest.project_number,
    latest.display_name,
    latest.parent_id,
    latest.organization_id,
    latest.parent_path,
    latest.billing_account_id,
    latest.labels,
    details.state,
    details.creation_time,
    latest.first_seen_at,
    latest.last_seen_at
from latest
full outer join details on latest.project_id = details.project_id
