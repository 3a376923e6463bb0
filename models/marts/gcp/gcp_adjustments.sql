-- Adjustments and corrections, by the invoice that carries them and the month whose usage they correct.
{%- set keys = [
    'corrected_month', 'month', 'billing_account_id', 'currency', 'project_id', 'service_id', 'sku_id', 'cost_type',
    'adjustment_id', 'adjustment_type', 'adjustment_mode', 'adjustment_description'
] %}
with

adjustments as (
    select
        *,
        {{ month_of(gcp_billing_day('adjusted_hour')) }} as corrected_month
    from {{ ref('int_gcp__charges') }}
    where is_correction or cost_type = 'adjustment'
)

select
    {{ keys | join(', ') }},
    cast(sum(row_count) as bigint) as row_count,
    {{ gcp_resummed_micros() }}
from adjustments
group by {{ keys | join(', ') }}
