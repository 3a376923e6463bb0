-- One row per invoice, resource and cost type. Cost that belongs to no resource has rows without one.
{%- set keys = 'month, billing_account_id, currency, project_id, service_id, resource_id, resource_name, cost_type' %}
select
    {{ keys }},
    {{ gcp_resummed_micros() }}
from {{ ref('int_gcp__resource_summary') }}
group by {{ keys }}
