-- Every provider's charges in FOCUS 1.2. A row that was loaded as FOCUS keeps its values, gains what 1.2 requires and
-- its version lacked, and loses only what 1.2 does not allow.
-- FOCUS spells its column names in mixed case.
-- noqa: disable=CP02
{% set columns %}
    provider, month, provider_name, publisher_name, invoice_issuer_name, invoice_id, billing_account_id,
    billing_account_name, billing_account_type, sub_account_id, sub_account_name, sub_account_type, currency,
    billing_period_start, billing_period_end, usage_start, usage_end, charge_category, cost_type, charge_class,
    charge_description, charge_frequency, pricing_category, service, service_category, service_subcategory, sku_id,
    sku_price_id, sku_meter, sku_price_details, region, region_name, availability_zone, resource_id, resource_name,
    resource_type, labels, pricing_quantity, pricing_unit, consumed_quantity, consumed_unit, billed_cost,
    effective_cost, list_cost, list_unit_price, contracted_cost, contracted_unit_price, pricing_currency,
    pricing_currency_effective_cost, pricing_currency_list_unit_price, pricing_currency_contracted_unit_price,
    commitment_discount_id, commitment_discount_name, commitment_discount_type, commitment_discount_category,
    commitment_discount_status, commitment_discount_quantity, commitment_discount_unit, capacity_reservation_id,
    capacity_reservation_status, source_file
{% endset %}

with

charges as (
    select {{ columns }}, cast(null as string) as service_provider_name from {{ ref('int_focus__native') }}
    union all
    select {{ columns }}, service_provider_name from {{ ref('int_focus__costs') }}
),

categories as (select * from {{ ref('int_focus__service_categories') }}),

classified as (
    select
        charges.*,
        coalesce(categories.service_category, charges.service_category, 'Other') as category,
        coalesce(charges.service_subcategory, categories.service_subcategory) as subcategory,
        coalesce(charges.provider_name, case charges.provider
            when 'aws' then 'AWS'
            when 'azure' then 'Microsoft'
            when 'gcp' then 'Google Cloud'
            else coalesce(charges.service_provider_name, charges.invoice_issuer_name)
        end) as vendor,
        coalesce(pricing_units.unit, charges.pricing_unit, 'Units') as priced_in,
        coalesce(consumed_units.unit, charges.consumed_unit, 'Units') as consumed_in,
        charges.charge_category <> 'tax' as is_not_tax,
        charges.charge_category = 'usage' as is_usage,
        charges.charge_category in ('usage', 'purchase') as is_priced,
        charges.commitment_discount_id is not null as is_committed,
        coalesce(charges.pricing_currency, charges.currency) = charges.currency as is_one_currency,
        case
            when charges.charge_category = 'usage' and (
                charges.commitment_discount_id is null or coalesce(charges.commitment_discount_status, '') <> 'Unused'
            ) then charges.consumed_quantity
        end as consumed,
        case
            when
                charges.charge_category in ('usage', 'purchase') and charges.commitment_discount_id is not null
                then charges.commitment_discount_quantity
        end as committed
    from charges
    left join categories
        -- FOCUS 1.0 had no subcategories, and let one service be in several categories.
        on
            case
                when charges.service_subcategory is null and charges.provider in ('aws', 'azure', 'gcp')
                    then charges.service
            end = categories.service
    left join {{ ref('int_focus__units') }} as pricing_units on charges.pricing_unit = pricing_units.spelling
    left join {{ ref('int_focus__units') }} as consumed_units on charges.consumed_unit = consumed_units.spelling
)

select
    availability_zone as AvailabilityZone,
    billed_cost as BilledCost,
    billing_account_id as BillingAccountId,
    coalesce(billing_account_name, billing_account_id) as BillingAccountName,
    coalesce(billing_account_type, 'Billing Account') as BillingAccountType,
    currency as BillingCurrency,
    coalesce(billing_period_end, {{ month_end('month') }}) as BillingPeriodEnd,
    coalesce(billing_period_start, {{ month_start('month') }}) as BillingPeriodStart,
    capacity_reservation_id as CapacityReservationId,
    case when capacity_reservation_id is not null then capacity_reservation_status end as CapacityReservationStatus,
    case charge_category
        when 'usage' then 'Usage'
        when 'purchase' then 'Purchase'
        when 'tax' then 'Tax'
        when 'credit' then 'Credit'
        else 'Adjustment'
    end as ChargeCategory,
    case when lower(charge_class) = 'correction' then 'Correction' end as ChargeClass,
    charge_description as ChargeDescription,
    case
        when lower(charge_frequency) = 'recurring' then 'Recurring'
        when lower(charge_frequency) = 'one-time' or charge_category = 'purchase' then 'One-Time'
        when is_usage or lower(charge_frequency) = 'usage-based' then 'Usage-Based'
        else 'One-Time'
    end as ChargeFrequency,
    coalesce(usage_end, usage_start) as ChargePeriodEnd,
    usage_start as ChargePeriodStart,
    case when is_committed then commitment_discount_category end as CommitmentDiscountCategory,
    commitment_discount_id as CommitmentDiscountId,
    case when is_committed then commitment_discount_name end as CommitmentDiscountName,
    committed as CommitmentDiscountQuantity,
    case when is_committed and is_usage then commitment_discount_status end as CommitmentDiscountStatus,
    case when is_committed then commitment_discount_type end as CommitmentDiscountType,
    case when committed is not null then coalesce(commitment_discount_unit, priced_in) end as CommitmentDiscountUnit,
    consumed as ConsumedQuantity,
    case when consumed is not null then consumed_in end as ConsumedUnit,
    coalesce(contracted_cost, list_cost, billed_cost) as ContractedCost,
    case when is_not_tax and contracted_unit_price >= 0 then contracted_unit_price end as ContractedUnitPrice,
    coalesce(effective_cost, billed_cost) as EffectiveCost,
    invoice_id as InvoiceId,
    coalesce(invoice_issuer_name, vendor) as InvoiceIssuerName,
    coalesce(list_cost, contracted_cost, billed_cost) as ListCost,
    case when is_not_tax and list_unit_price >= 0 then list_unit_price end as ListUnitPrice,
    case
        when is_priced then coalesce(pricing_category, 'Standard')
        when is_not_tax then pricing_category
    end as PricingCategory,
    coalesce(pricing_currency, currency) as PricingCurrency,
    {%- for name, price in [('Contracted', 'contracted_unit_price'), ('List', 'list_unit_price')] %}
        case
            when is_not_tax and coalesce({{ price }}, 0) >= 0
                then coalesce(pricing_currency_{{ price }}, case when is_one_currency then {{ price }} end)
        end as PricingCurrency{{ name }}UnitPrice,
    {%- endfor %}
    coalesce(
        pricing_currency_effective_cost, case when is_one_currency then coalesce(effective_cost, billed_cost) end
    ) as PricingCurrencyEffectiveCost,
    case when is_not_tax then pricing_quantity end as PricingQuantity,
    case when is_not_tax and pricing_quantity is not null then priced_in end as PricingUnit,
    vendor as ProviderName,
    coalesce(publisher_name, service_provider_name, vendor) as PublisherName,
    region as RegionId,
    coalesce(case when region is not null then region_name end, region) as RegionName,
    resource_id as ResourceId,
    case when resource_id is not null then resource_name end as ResourceName,
    case when resource_id is not null then coalesce(resource_type, service, vendor) end as ResourceType,
    category as ServiceCategory,
    coalesce(service, vendor) as ServiceName,
    coalesce(subcategory, 'Other (' || category || ')') as ServiceSubcategory,
    case when is_not_tax then sku_id end as SkuId,
    case when is_not_tax and sku_id is not null then sku_meter end as SkuMeter,
    case when is_not_tax and sku_price_id is not null then sku_price_details end as SkuPriceDetails,
    case when is_not_tax then sku_price_id end as SkuPriceId,
    sub_account_id as SubAccountId,
    case when sub_account_id is not null then coalesce(sub_account_name, sub_account_id) end as SubAccountName,
    case when sub_account_id is not null then coalesce(sub_account_type, 'Sub Account') end as SubAccountType,
    {{ labels_json('labels') }} as Tags,
    provider as x_Provider,
    month as x_Month,
    cost_type as x_CostType,
    source_file as x_SourceFile
from classified
