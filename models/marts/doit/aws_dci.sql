-- One row per AWS line item, in DoiT's billing schema.
-- The linter takes a struct's field for a qualified column.
-- noqa: disable=RF03
with

line_items as (
    select
        *,
        case line_item_type
            when 'SavingsPlanCoveredUsage' then 'Savings Plan'
            when 'DiscountedUsage' then 'Reserved Instance'
        end as commitment
    from {{ ref('int_aws__costs') }}
),

with_savings as (
    select
        *,
        case
            when commitment is not null or line_item_type = 'Usage'
                then nullif(nullif(public_on_demand_cost, 0) - amortized_cost, 0)
            when line_item_type like '%Discount' then -unblended_cost
        end as savings,
        coalesce(commitment, nullif(line_item_type, 'Usage'), 'Negotiated price') as reason
    from line_items
)

select
    month,
    {{ dci_etl('file_modified_at', 'manifest_modified_at') }} as etl,
    sub_account_id as project_id,
    sub_account_name as project_name,
    {{ dci_project('sub_account_id', 'sub_account_name', 'sub_account_id') }} as project,
    billing_account_id,
    coalesce(product_name, product_code) as service_description,
    product_code as service_id,
    usage_type as sku_description,
    sku_id,
    usage_start as usage_date_time,
    usage_start as usage_start_time,
    usage_end as usage_end_time,
    {{ dci_location('product_location', 'region', 'availability_zone') }} as location,
    coalesce(manifest_modified_at, file_modified_at) as export_time,
    unblended_cost as cost,
    currency,
    {{ dci_amount("case when currency = 'USD' then 1 end") }} as currency_conversion_rate,
    {{ dci_usage('usage_quantity', 'usage_unit', 'usage_quantity', 'usage_unit') }} as usage,
    {{ dci_invoice('invoice_id') }} as invoice,
    cost_type,
    resource_id,
    operation,
    {{ list_of(dci_report_entry(
        'unblended_cost', 'usage_quantity', 'savings', 'case when savings is not null then reason end',
        "case when line_item_type = 'Credit' then coalesce(line_item_description, line_item_type) end",
        'amortized_cost', 'amortized_cost'
    )) }} as report,
    {{ dci_aws_metric() }} as aws_metric,
    cost_id as row_id,
    line_item_description as description,
    {{ dci_text() }} as customer_type,
    {{ dci_text("billing_entity = 'AWS Marketplace'") }} as is_marketplace,
    sub_account_id as customer_id,
    {{ label_list('labels', "label.key like 'aws:%'") }} as system_labels,
    {{ label_list('labels', "label.key not like 'aws:%'") }} as labels
from with_savings

union all

select {{ dci_columns() }} from {{ ref('int_doit__focus_charges') }} where provider = 'aws'
