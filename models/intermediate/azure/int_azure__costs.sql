-- The Azure cost records that count: the columns of fct_cloud_costs, beside those of staging.
-- The actual export says what is billed. The amortized one gives only effective cost, in place of the actual one's.
with

amortized_days as (select * from {{ ref('int_azure__amortized_days') }}),

cost_records as (
    select *, {{ is_azure_commitment() }} as is_commitment
    from {{ ref('stg_azure__cost_records') }}
    where {{ is_counted('native') }}
),

compared as (
    select cost_records.*, amortized_days.month is not null as has_amortized_rows
    from cost_records
    left join amortized_days
        on
            cost_records.billing_account_id = amortized_days.billing_account_id
            and cost_records.month = amortized_days.month
            and coalesce(cost_records.sub_account_id, '') = amortized_days.sub_account_key
            and cast(cost_records.usage_start as date) = amortized_days.usage_day
            and cost_records.is_commitment = amortized_days.is_commitment
)

select
    *,
    '/subscriptions/' || sub_account_id || '/resourcegroups/' || lower(resource_group_name) as resource_group_id,
    coalesce(meter_category, service_name) as service,
    meter_id as sku_id,
    coalesce(meter_name, product_name) as sku,
    resource_location as region,
    charge_type as cost_type,
    case
        when charge_type is null or lower(charge_type) = 'usage' or lower(charge_type) like 'unused%' then 'usage'
        when lower(charge_type) in ('purchase', 'tax', 'credit') then lower(charge_type)
        else 'adjustment'
    end as charge_category,
    usage_start + interval 1 day as usage_end,
    unit_of_measure as usage_unit,
    {{ null_labels() }} as project_labels,
    not is_amortized as is_billed,
    {{ amount_or_zero('case when not is_amortized then exported_cost end') }} as cost,
    {{ amount_or_zero() }} as credits,
    {{ amount_or_zero() }} as reseller_margin,
    {{ amount_or_zero('case when is_amortized or not has_amortized_rows then exported_cost end') }} as amortized_cost
from compared
