-- No GCP mart gains or loses a micro against the raw rows that it covers.
-- The linter takes a record's member for a table's column.
-- noqa: disable=RF03
{{ config(tags='audit') }}

{%- set keys = 'month, billing_account_id, currency' %}
{%- set net = 'cost + credited' %}
{#- (mart, its amount, the raw amount) #}
{%- set checks = [
    ('gcp_invoices', 'total_micros', net),
    ('gcp_invoice_items', 'amount_micros', net),
    ('gcp_usage_records', 'net_micros', net),
    ('gcp_resource_costs', 'net_micros', net),
    ('gcp_credits', 'amount_micros', 'credited'),
    ('gcp_price_comparisons', 'charged_micros', "case when " ~ gcp_cost_type() ~ " = 'regular' then cost end"),
    ('gcp_adjustments', 'net_micros',
        "case when lower(cost_type) = 'adjustment' or " ~ gcp_is_correction() ~ " then " ~ net ~ " end"),
    ('gcp_gke_costs', 'net_micros',
        "case when coalesce(labels['goog-k8s-cluster-name'], labels['k8s-namespace']) is not null then " ~ net ~ " end"),
    ('gcp_label_costs', 'net_micros',
        '(' ~ net ~ ') * cast(cardinality(labels) + cardinality(project_labels) + cardinality(system_labels) as int)'),
    ('gcp_tag_costs', 'net_micros',
        '(' ~ net ~ ') * cast(' ~ gcp_list_size(gcp_distinct_tags('tags')) ~ ' as int)'),
    ('gcp_untagged_costs', 'net_micros',
        '(' ~ net ~ ') * cast(key_count - ' ~ gcp_list_size(gcp_tag_keys('tags'))
        ~ ' + case when ' ~ gcp_list_size('tags') ~ ' = 0 then 1 else 0 end as int)'),
] %}

with

exported as (select * from {{ source('gcp', 'gcp_billing') }}),

tag_keys as (select {{ explode(gcp_tag_keys('tags')) }} as tag_key from exported),

key_counts as (select count(distinct tag_key) as key_count from tag_keys),

counted as (
    select exported.*, key_counts.key_count
    from exported
    cross join key_counts
),

raw_rows as (
    select
        month,
        billing_account_id,
        upper(currency) as currency,
        cost_type,
        {{ labels_map('labels') }} as labels,
        {{ labels_map('project_labels') }} as project_labels,
        {{ labels_map('system_labels') }} as system_labels,
        tags,
        usage_amount,
        adjustment_info_id as adjustment_id,
        adjustment_info_type as adjustment_type,
        adjustment_info_mode as adjustment_mode,
        adjustment_info_description as adjustment_description,
        cost,
        {{ gcp_credit_sum('credits') }} as credited,
        key_count
    from counted
),

amounts as (
    {% for mart, amount, raw_amount in checks -%}
        select '{{ mart }}' as mart, {{ keys }}, {{ amount }} as micros from {{ ref(mart) }}
        union all
        select '{{ mart }}' as mart, {{ keys }}, -{{ to_micros(raw_amount) }} as micros from raw_rows
        {{ 'union all' if not loop.last }}
    {% endfor %}
)

select mart, {{ keys }}, sum(micros) as difference_micros
from amounts
group by mart, {{ keys }}
having sum(micros) <> 0
