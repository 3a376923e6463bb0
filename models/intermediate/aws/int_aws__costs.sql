-- The AWS line items that count: the columns of fct_cloud_costs, beside those of staging.
-- Amortized cost moves a commitment's fees to the usage that it covers, and leaves only the unused part with the buyer.
-- A report without the columns for that keeps its unblended cost throughout, so none is lost.
with

line_items as (
    select * from {{ ref('stg_aws__line_items') }}
    where {{ is_counted('native') }}
)

select
    *,
    cast(null as string) as resource_group_id,
    cast(null as string) as resource_name,
    product_code as service,
    product_sku as sku_id,
    usage_type as sku,
    coalesce(product_region_code, product_region) as region,
    line_item_type as cost_type,
    case
        when line_item_type is null or line_item_type like '%Usage' then 'usage'
        when line_item_type = 'SavingsPlanNegation' then 'usage'
        when line_item_type like '%Fee' then 'purchase'
        when line_item_type = 'Tax' then 'tax'
        when line_item_type = 'Credit' or line_item_type like '%Discount' then 'credit'
        else 'adjustment'
    end as charge_category,
    pricing_unit as usage_unit,
    {{ null_labels() }} as project_labels,
    true as is_billed,
    {{ amount_or_zero("case when line_item_type = 'Credit' then 0 else unblended_cost end") }} as cost,
    {{ amount_or_zero("case when line_item_type = 'Credit' then unblended_cost end") }} as credits,
    {{ amount_or_zero() }} as reseller_margin,
    cast(case
        when has_plan_costs and line_item_type = 'SavingsPlanCoveredUsage'
            then coalesce(savings_plan_effective_cost, unblended_cost)
        when has_plan_costs and line_item_type = 'SavingsPlanRecurringFee'
            then
                coalesce(savings_plan_total_commitment_to_date, unblended_cost)
                - coalesce(savings_plan_used_commitment, 0)
        when has_plan_costs and line_item_type in ('SavingsPlanNegation', 'SavingsPlanUpfrontFee') then 0
        when line_item_type = 'Refund' and product_code = 'ComputeSavingsPlans' then 0
        when has_reservation_costs and line_item_type = 'DiscountedUsage'
            then coalesce(reservation_effective_cost, unblended_cost)
        when has_reservation_costs and line_item_type = 'RIFee'
            then
                coalesce(reservation_unused_amortized_upfront_fee_for_billing_period, 0)
                + coalesce(reservation_unused_recurring_fee, 0)
        when line_item_type = 'Fee' and reservation_arn is not null then 0
        else unblended_cost
    end as decimal(38, 18)) as amortized_cost
from line_items
