-- One row per row of Azure's exports, actual or amortized.
select
    cost_id as id,
    month,
    usage_day as date,
    billing_account_id,
    {{ azure_billing_period_id() }} as billing_period_id,
    sub_account_id as subscription_id,
    resource_id,
    lower(sku_id) as meter_id,
    usage_quantity as quantity,
    effective_price,
    cast(net as decimal(38, 18)) as cost,
    amortized_cost,
    currency,
    cost_type as charge_type,
    is_billed,
    source_file
from {{ ref('int_azure__records') }}
