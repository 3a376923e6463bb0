-- One row per invoice, project and label. An export row counts in full under each of its labels.
-- The linter takes a record's member for a table's column.
-- noqa: disable=RF03
with

exploded as (
    {% for scope, column in [('resource', 'labels'), ('project', 'project_labels'), ('system', 'system_labels')] -%}
        select
            month,
            billing_account_id,
            currency,
            project_id,
            cost,
            credits_total,
            '{{ scope }}' as scope,
            {{ explode('map_entries(' ~ column ~ ')') }} as label
        from {{ ref('stg_gcp__billing') }}
        {{ 'union all' if not loop.last }}
    {% endfor %}
)

select
    month,
    billing_account_id,
    currency,
    project_id,
    scope,
    label.key as label_key,
    label.value as label_value,
    {{ gcp_summed_micros() }}
from exploded
group by month, billing_account_id, currency, project_id, scope, label.key, label.value
