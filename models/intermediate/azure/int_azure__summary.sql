-- Azure's rows by month, resource, meter and whatever else describes them. The entities and their rules read the rows
-- nowhere else.
{{ config(materialized='by_month') }}

{%- set grain %}
    month, billing_account_id, billing_account_name, account_type, partner_id, currency, department_name, account_key,
    account_name, owner_email, billing_profile_id, billing_profile_name, invoice_section_id, invoice_section_name,
    customer_tenant_id, customer_name, customer_tenant_domain, sub_account_id, sub_account_name, offer_id,
    resource_group_id, resource_group_name, resource_id, resource_name, resource_type, region, tags, sku_id, meter_name,
    service, meter_sub_category, usage_unit, service_family, period_first_day, period_last_day, benefit_type,
    benefit_id, term, has_hybrid_benefit, is_credit_eligible, is_billed
{%- endset %}
{%- set billed_price = priced('effective_price', 'exchange_rate') %}

with

records as (
    select
        *,
        {{ labels_json('labels') }} as tags,
        -- Time is counted from a Thursday.
        {{ unix_seconds('usage_start') }} % 604800 between 172800 and 345599 as is_weekend
    from {{ ref('int_azure__records') }}
    where {{ in_built_months() }}
),

summed as (
    select
        {{ grain }},
        min(usage_day) as first_day,
        max(usage_day) as last_day,
        max(case when charge_category = 'usage' and exported_cost > 0 then usage_day end) as last_cost_day,
        max(case when charge_category = 'usage' and not is_weekend then usage_quantity end) as most_on_a_weekday,
        max(case when charge_category = 'usage' and is_weekend then usage_quantity end) as most_on_a_weekend_day,
        sum(net) as net,
        sum(benefit_amount) as benefit_amount,
        count(case when usage_day not between period_first_day and period_last_day then 1 end) as outside_period_count,
        -- Exports differ in whether the price is in the pricing or the billing currency.
        count(case
            when charge_category <> 'usage' or effective_price is null or usage_quantity is null then null
            when {{ multiplies_out('effective_price', 'usage_quantity', 'exported_cost', 100) }} then null
            when {{ multiplies_out(billed_price, 'usage_quantity', 'exported_cost', 100) }} then null
            else 1
        end) as mispriced_count
    from records
    group by {{ grain }}
)

select
    *,
    billing_account_id || '/departments/' || lower(department_name) as department_id,
    billing_account_id || '/accounts/' || lower(account_key) as account_id,
    {{ azure_billing_period_id() }} as billing_period_id,
    coalesce({{ azure_resource_type('resource_id') }}, lower(resource_type)) as type_of_resource
from summed
