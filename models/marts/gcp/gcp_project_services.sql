-- One row per project and service that it was charged for. Usage shows that a service was enabled, unless it is listed
-- as no longer so.
with

used as (
    select project_id, service_id, min(month) as first_month, max(month) as last_month
    from {{ ref('int_gcp__charges') }}
    where project_id is not null and service_id is not null
    group by project_id, service_id
),

details as (select * from {{ ref('stg_price_book__gcp_project_service_details') }})

select
    coalesce(used.project_id, details.project_id) as project_id,
    coalesce(used.service_id, details.service_id) as service_id,
    coalesce(details.enabled, true) as enabled,
    used.first_month,
    used.last_month
from used
full outer join details on used.project_id = details.project_id and used.service_id = details.service_id
