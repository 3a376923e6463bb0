-- Bills that were loaded as FOCUS, in DoiT's columns, so that the two marts have all of their provider's cost.
with

charges as (
    select
        *,
        case when provider = 'aws' and commitment_discount_status = 'Used' then effective_cost end as covered_cost,
        case when charge_category = 'usage' then nullif(list_cost - amortized_cost, 0) end as savings
    from {{ ref('int_focus__costs') }}
)

select
    provider,
    month,
    {{ dci_etl('file_modified_at', 'manifest_modified_at') }} as etl,
    sub_account_id as project_id,
    sub_account_name as project_name,
    {{ dci_project('sub_account_id', 'sub_account_name', "case when provider = 'aws' then sub_account_id end") }}
        as project,
    billing_account_id,
    service_name as service_description,
    service_name as service_id,
    coalesce(sku_meter, charge_description) as sku_description,
    sku_id,
    usage_start as usage_date_time,
    usage_start as usage_start_time,
    usage_end as usage_end_time,
    {{ dci_location('region_name', 'region', 'availability_zone') }} as location,
    coalesce(manifest_modified_at, file_modified_at) as export_time,
    billed_cost as cost,
    currency,
    {{ dci_amount("case when currency = 'USD' then 1 end") }} as currency_conversion_rate,
    {{ dci_usage('consumed_quantity', 'consumed_unit', 'pricing_quantity', 'pricing_unit') }} as usage,
    {{ dci_invoice('invoice_id') }} as invoice,
    cost_type,
    resource_id,
    {{ dci_text() }} as operation,
    {{ list_of(dci_report_entry(
        'billed_cost', 'usage_quantity', 'savings',
        "case when savings is not null then coalesce(commitment_discount_type, 'Negotiated price') end",
        "case when charge_category = 'credit' then coalesce(charge_description, cost_type) end",
        'amortized_cost', 'amortized_cost'
    )) }} as report,
    {{ dci_aws_metric({
        'sp_effective_cost':
            "case when commitment_discount_category = 'Spend' then covered_cost end",
        'ri_effective_cost':
            "case when commitment_discount_category = 'Usage' then covered_cost end",
        'public_ondemand_rate': "case when provider = 'aws' then list_unit_price end",
        'public_ondemand_cost': "case when provider = 'aws' then list_cost end",
    }) }} as aws_metric,
    cost_id as row_id,
    charge_description as description,
    {{ dci_text() }} as customer_type,
    {{ dci_text() }} as is_marketplace,
    case when provider = 'aws' then sub_account_id else billing_account_id end as customer_id,
    {{ dci_labels() }} as system_labels,
    {{ dci_labels('labels') }} as labels
from charges
