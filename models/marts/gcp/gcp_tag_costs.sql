-- One row per invoice, project and tag. An export row counts in full under each of its tags, and once under each.
-- The linter takes a record's member for a table's column.
-- noqa: disable=RF03
with

exploded as (
    select
        month,
        billing_account_id,
        currency,
        project_id,
        cost,
        credits_total,
        {{ explode(gcp_distinct_tags('tags')) }} as tag
    from {{ ref('stg_gcp__billing') }}
)

select
    month,
    billing_account_id,
    currency,
    project_id,
    tag.namespace as tag_namespace,
    tag.key as tag_key,
    tag.value as tag_value,
    tag.inherited as is_inherited,
    {{ gcp_summed_micros() }}
from exploded
group by month, billing_account_id, currency, project_id, tag.namespace, tag.key, tag.value, tag.inherited
