-- One row per invoice, project and tag key in use anywhere, with the cost of the export rows that lack that key. The
-- row without a key has the cost of those that have no tag at all.
-- The linter takes a record's member for a table's column.
-- noqa: disable=RF03
{%- set keys = 'month, billing_account_id, currency, project_id' %}
with

billing as (select * from {{ ref('stg_gcp__billing') }}),

keyed as (
    select {{ keys }}, cost, credits_total, {{ explode(gcp_tag_keys('tags')) }} as tag_key
    from billing
),

tagged as (
    select {{ keys }}, tag_key, count(*) as row_count, sum(cost) as cost, sum(credits_total) as credits_total
    from keyed
    group by {{ keys }}, tag_key
),

totals as (
    select
        {{ keys }},
        {{ gcp_list_size('tags') }} = 0 as has_no_tags,
        count(*) as row_count,
        sum(cost) as cost,
        sum(credits_total) as credits_total
    from billing
    group by {{ keys }}, {{ gcp_list_size('tags') }} = 0
),

tag_keys as (select distinct tag_key from tagged),

totals_by_key as (
    select totals.*, tag_keys.tag_key
    from totals
    cross join tag_keys
),

all_less_tagged as (
    select {{ keys }}, tag_key, row_count, cost, credits_total
    from totals_by_key
    union all
    select {{ keys }}, tag_key, -row_count as row_count, -cost as cost, -credits_total as credits_total
    from tagged
    union all
    select {{ keys }}, cast(null as string) as tag_key, row_count, cost, credits_total
    from totals
    where has_no_tags
)

select
    {{ keys }},
    tag_key,
    {{ gcp_summed_micros() }}
from all_less_tagged
group by {{ keys }}, tag_key
having sum(row_count) > 0
