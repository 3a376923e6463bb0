-- The FOCUS rows that count: the columns of fct_cloud_costs, beside those of staging.
with

charges as (
    select * from {{ ref('stg_focus__charges') }}
    where {{ is_counted('focus') }}
)

select
    *,
    case
        when provider = 'azure' and resource_id like '/subscriptions/%/resourcegroups/%'
            then
                '/subscriptions/' || split_part(resource_id, '/', 3)
                || '/resourcegroups/' || split_part(resource_id, '/', 5)
    end as resource_group_id,
    service_name as service,
    charge_description as sku,
    coalesce(region_id, region_name) as region,
    case
        when lower(cost_type) in ('usage', 'purchase', 'tax', 'credit') then lower(cost_type)
        when cost_type is null then 'usage'
        else 'adjustment'
    end as charge_category,
    coalesce(pricing_quantity, consumed_quantity) as usage_quantity,
    case when pricing_quantity is null then consumed_unit else pricing_unit end as usage_unit,
    {{ null_labels() }} as project_labels,
    true as is_billed,
    {{ amount_or_zero("case when lower(cost_type) = 'credit' then 0 else billed_cost end") }} as cost,
    {{ amount_or_zero("case when lower(cost_type) = 'credit' then billed_cost end") }} as credits,
    {{ amount_or_zero() }} as reseller_margin,
    coalesce(effective_cost, billed_cost) as amortized_cost
from charges
