-- One row per invoice, project, service, SKU and cost type.
select
    {{ stable_id(['billing_account_id', 'month', 'currency', 'project_id', 'service_id', 'sku_id', 'cost_type']) }}
        as invoice_item_id,
    {{ gcp_invoice_id() }} as invoice_id,
    month,
    billing_account_id,
    project_id,
    service_id,
    sku_id,
    cost_type,
    coalesce(max_by(sku_description, {{ hour_text('last_seen_at') }} || sku_description), cost_type) as description,
    currency,
    cast(sum(cost_micros) as bigint) as cost_micros,
    cast(sum(credits_micros) as bigint) as credits_micros,
    cast(sum(net_micros) as bigint) as amount_micros
from {{ ref('int_gcp__charges') }}
group by billing_account_id, month, currency, project_id, service_id, sku_id, cost_type
