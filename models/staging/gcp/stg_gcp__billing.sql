-- One row per row of the billing export. `cost` and each credit's `amount` are rounded to micros, as in Google's
-- `total_exact`. The order within a list means nothing. A map of labels is slow to make, so a model that reads every
-- row groups by the entries first.
-- Identical rows can both be real, so an id is a hash of the row and the number of the copy. It does not depend on how
-- the export was delivered. It takes a sort of the month, which a query that does not select it is spared.
{%- set identity = [
    'month', 'billing_account_id', 'cost_type', 'service_id', 'service_description', 'sku_id', 'sku_description',
    'project_id', 'project_number', 'project_name', 'project_ancestry_numbers',
    'location_location', 'location_country', 'location_region', 'location_zone',
    'resource_name', 'resource_global_name', 'cost', 'currency', 'usage_amount', 'usage_unit', 'usage_pricing_unit',
    'adjustment_info_id', 'adjustment_info_description', 'adjustment_info_type', 'adjustment_info_mode',
    unix_seconds('usage_start_time'), unix_seconds('usage_end_time'), unix_seconds('export_time'),
    gcp_records_text('labels', ['key', 'value']),
    gcp_records_text('system_labels', ['key', 'value']),
    gcp_records_text('project_labels', ['key', 'value']),
    gcp_records_text('project_ancestors', ['resource_name', 'display_name']),
    gcp_records_text('tags', ['namespace', 'key', 'value', 'inherited']),
    gcp_records_text('credits', ['id', 'name', 'full_name', 'type', 'amount']),
] %}
{%- set copy_order = [
    'export_time', 'usage_start_time', 'usage_end_time', 'exported_cost', 'usage_amount_in_pricing_units',
    'currency_conversion_rate', 'price_tier_start_amount', 'price_effective_price', 'price_list_price',
    'price_list_price_consumption_model', 'price_effective_price_default', 'price_pricing_unit_quantity', 'price_unit',
    'cost_at_list', 'cost_at_list_consumption_model', 'cost_at_effective_price_default', 'transaction_type',
    'seller_name', 'subscription_instance_id', 'invoice_publisher_type', 'consumption_model_id',
    'consumption_model_description', 'other_fields', 'loaded_at', 'load_id', 'source_file',
] %}
with

hashed as (
    select
        *,
        project_labels as project_label_entries,
        labels as label_entries,
        system_labels as system_label_entries,
        {{ stable_id(identity) }} as row_hash
    from {{ source('gcp', 'gcp_billing') }}
)

select
    'gcp-' || month || '-' || row_hash || '-' || cast(row_number() over (
        partition by month, row_hash
        order by {{ copy_order | join(' nulls last, ') }} nulls last
    ) as string) as cost_id,
    month,
    billing_account_id,
    cost_type,
    service_id,
    service_description,
    sku_id,
    sku_description,
    usage_start_time,
    usage_end_time,
    export_time,
    project_id,
    project_number,
    project_name,
    project_ancestry_numbers,
    project_ancestors,
    project_label_entries,
    label_entries,
    system_label_entries,
    {{ labels_map('project_label_entries') }} as project_labels,
    {{ labels_map('label_entries') }} as labels,
    {{ labels_map('system_label_entries') }} as system_labels,
    tags,
    location_location as location,
    location_country as country,
    location_region as region,
    location_zone as zone,
    resource_name,
    resource_global_name,
    cost,
    credits,
    {{ gcp_credit_sum('credits') }} as credits_total,
    {{ gcp_credit_sum('credits', 'RESELLER_MARGIN') }} as reseller_margin,
    upper(currency) as currency,
    currency_conversion_rate,
    usage_amount,
    usage_unit,
    usage_amount_in_pricing_units,
    usage_pricing_unit,
    adjustment_info_id as adjustment_id,
    adjustment_info_description as adjustment_description,
    adjustment_info_type as adjustment_type,
    adjustment_info_mode as adjustment_mode,
    price_list_price,
    price_list_price_consumption_model,
    price_effective_price,
    price_effective_price_default,
    price_tier_start_amount,
    price_pricing_unit_quantity,
    price_unit,
    cost_at_list,
    cost_at_list_consumption_model,
    cost_at_effective_price_default,
    transaction_type,
    seller_name,
    subscription_instance_id,
    invoice_publisher_type,
    consumption_model_id,
    consumption_model_description,
    other_fields,
    source_file,
    source_modified_at,
    loaded_at,
    load_id
from hashed
