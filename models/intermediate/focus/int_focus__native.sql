-- The three clouds' own exports under the rules of FOCUS, with the column names of stg_focus__charges.
-- Each cloud's view says, beside the plain columns:
--   is_repeat          another row has this usage: its quantities and its list and contracted cost must not count twice
--   is_for_commitment  a purchase that later usage draws on, which in FOCUS has no effective cost
--   unused_quantity    how much of that purchase went unused, where the export says so
--   exchange_rate      billing currency per pricing currency
with

exported as (
    select * from {{ ref('int_aws__focus') }}
    union all
    select * from {{ ref('int_azure__focus') }}
    union all
    select * from {{ ref('int_gcp__focus') }}
),

halves as (
    select true as is_split, true as is_remainder
    union all
    select true as is_split, false as is_remainder
),

-- What is left of a commitment's fee as effective cost becomes a usage row of its own, beside the purchase.
split as (
    select
        exported.*,
        coalesce(halves.is_remainder, false) as is_remainder,
        coalesce(not halves.is_remainder, false) as is_split_purchase,
        coalesce(halves.is_remainder or exported.is_repeat, false) as has_no_usage,
        case when halves.is_remainder then 'usage' else exported.charge_category end as category
    from exported
    left join halves
        on
            (exported.is_for_commitment and exported.charge_category = 'purchase' and exported.effective_cost <> 0)
            = halves.is_split
),

costed as (
    select
        *,
        category in ('usage', 'purchase') as is_priced,
        is_unused or (is_remainder and unused_quantity is not null) as is_unused_part,
        case when not is_remainder or unused_quantity is not null then commitment_id end as commitment,
        case when is_remainder then 0 else billed_cost end as billed,
        case when is_split_purchase then 0 else effective_cost end as effective,
        case
            when has_no_usage then 0
            when category in ('usage', 'purchase') then coalesce(list_cost, contracted_cost)
            else billed_cost
        end as listed,
        case
            when has_no_usage then 0
            when category in ('usage', 'purchase') then contracted_cost
            else billed_cost
        end as contracted,
        case
            when has_no_usage then 0
            when category in ('usage', 'purchase') then coalesce(pricing_quantity, 1)
        end as quantity
    from split
),

-- FOCUS wants price × quantity to be the cost. An export's rounded, tiered or missing price is worked out from those.
priced as (
    select
        *,
        {%- for price, cost in [('list_unit_price', 'listed'), ('contracted_unit_price', 'contracted')] %}
            case
                when not is_priced then null
                when {{ price }} >= 0 and {{ multiplies_out(price, 'quantity', cost, 2000000000) }} then {{ price }}
                when {{ cost }} = 0 then 0
                when ({{ cost }} > 0) = (quantity > 0) then {{ per_unit(cost, 'quantity') }}
            end as {{ cost }}_price,
        {%- endfor %}
        coalesce(pricing_currency <> currency, false) as is_converted
    from costed
)

select
    provider,
    month,
    provider_name,
    publisher_name,
    invoice_issuer_name,
    invoice_id,
    billing_account_id,
    billing_account_name,
    billing_account_type,
    sub_account_id,
    sub_account_name,
    sub_account_type,
    currency,
    billing_period_start,
    billing_period_end,
    usage_start,
    usage_end,
    category as charge_category,
    cost_type,
    case
        when (category = 'adjustment' or contracted < 0) and usage_start < {{ month_start('month') }} then 'Correction'
    end as charge_class,
    charge_description,
    charge_frequency,
    case
        when category = 'usage' and commitment is not null then 'Committed'
        else pricing_category
    end as pricing_category,
    service,
    cast(null as string) as service_category,
    cast(null as string) as service_subcategory,
    sku_id,
    sku_price_id,
    sku_meter,
    cast(null as string) as sku_price_details,
    region,
    region_name,
    availability_zone,
    resource_id,
    resource_name,
    resource_type,
    labels,
    quantity as pricing_quantity,
    pricing_unit,
    case
        when is_unused_part then null
        when has_no_usage then 0
        else coalesce(consumed_quantity, quantity)
    end as consumed_quantity,
    consumed_unit,
    billed as billed_cost,
    effective as effective_cost,
    listed as list_cost,
    listed_price as list_unit_price,
    contracted as contracted_cost,
    contracted_price as contracted_unit_price,
    case when is_converted then pricing_currency else currency end as pricing_currency,
    {%- for name, amount in [
        ('effective_cost', 'effective'),
        ('list_unit_price', 'listed_price'),
        ('contracted_unit_price', 'contracted_price'),
    ] %}
        case
            when is_converted then {{ per_unit(amount, 'exchange_rate') }}
            else {{ amount }}
        end as pricing_currency_{{ name }},
    {%- endfor %}
    commitment as commitment_discount_id,
    commitment_name as commitment_discount_name,
    commitment_type as commitment_discount_type,
    case when is_spend_commitment then 'Spend' else 'Usage' end as commitment_discount_category,
    case when is_unused_part then 'Unused' else 'Used' end as commitment_discount_status,
    case
        when is_remainder then unused_quantity
        when not is_spend_commitment then quantity
        when category = 'purchase' then billed
        else effective
    end as commitment_discount_quantity,
    case when is_spend_commitment then currency end as commitment_discount_unit,
    cast(null as string) as capacity_reservation_id,
    cast(null as string) as capacity_reservation_status,
    source_file
from priced
