-- Google's rows in the columns that all providers share. The export has no amortized figure: a commitment's fee is
-- charged by the hour already.
with

billing as (select * from {{ ref('stg_gcp__billing') }}),

dated as (
    select
        *,
        coalesce(usage_start_time, cast(month || '-01' as timestamp)) as usage_start
    from billing
)

select
    cost_id,
    'gcp' as provider,
    billing_account_id,
    month,
    currency,
    project_id as sub_account_id,
    project_name as sub_account_name,
    cast(null as string) as resource_group_id,
    coalesce(resource_global_name, resource_name) as resource_id,
    resource_name,
    service_description as service,
    sku_id,
    sku_description as sku,
    coalesce(region, location) as region,
    cost_type,
    {{ gcp_charge_category() }} as charge_category,
    usage_start,
    coalesce(usage_end_time, usage_start) as usage_end,
    usage_amount_in_pricing_units as usage_quantity,
    usage_pricing_unit as usage_unit,
    labels,
    project_labels,
    label_entries,
    project_label_entries,
    true as is_billed,
    cast(cost as decimal(38, 18)) as cost,
    cast(credits_total as decimal(38, 18)) as credits,
    cast(reseller_margin as decimal(38, 18)) as reseller_margin,
    cast(cost + credits_total as decimal(38, 18)) as amortized_cost,
    source_file
from dated
