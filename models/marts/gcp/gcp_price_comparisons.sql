-- What regular usage was charged before credits, beside its cost at the prices that were valid then: one row per
-- invoice, SKU, unit and SKU version. Usage is priced at the tier that its row names, and else fills the tiers in turn.
{%- set keys = ['month', 'billing_account_id', 'currency', 'sku_id', 'usage_pricing_unit', 'sku_version_id'] %}
with

usage as (select * from {{ ref('int_gcp__priced_usage') }}),

tiers as (select * from {{ ref('gcp_tiered_rates') }}),

versions as (select * from {{ ref('int_gcp__sku_versions') }}),

-- A row names a tier of the price that was charged, which says nothing about a list price with other tiers.
tier_starts as (
    select
        sku_version_id,
    {% for price_type in ['list', 'contract'] -%}
        {{ gcp_joined(
            distinct_list("case when price_type = '" ~ price_type ~ "' then cast(start_usage_amount as string) end"), ','
        ) }} as {{ price_type }}_starts{{ ',' if not loop.last }}
    {% endfor %}
    from tiers
    group by sku_version_id
),

spans as (
    select
        usage.*,
        tiers.tier_number,
        tiers.price,
        tiers.pricing_unit_quantity,
        -- The first tier has no floor, so that it prices a correction which takes back more than was loaded.
        case when tiers.tier_number > 1 or tiers.start_usage_amount > 0 then tiers.start_usage_amount end as tier_start,
        tiers.end_usage_amount as tier_end,
        case
            when usage.price_type = 'contract' or coalesce(tier_starts.contract_starts = tier_starts.list_starts, true)
                then usage.named_tier
        end as charged_tier
    from usage
    left join tiers on usage.sku_version_id = tiers.sku_version_id and usage.price_type = tiers.price_type
    left join tier_starts on usage.sku_version_id = tier_starts.sku_version_id
),

-- `greatest` and `least` pass over a null bound.
filled as (
    select
        *,
        case
            when charged_tier is null
                then
                    least(greatest(quantity_so_far, tier_start), tier_end)
                    - least(greatest(quantity_so_far - quantity, tier_start), tier_end)
            when charged_tier < tier_start or charged_tier >= tier_end then 0
            else quantity
        end as tier_quantity
    from spans
),

costed as (
    select
        *,
        price_type = 'list' and coalesce(tier_number, 1) = 1 as is_counted,
        {{ gcp_quotient(
            multiply_or_null('cast(tier_quantity as decimal(38, 12))', 'try_cast(price as decimal(24, 12))'),
            'pricing_unit_quantity'
        ) }} as amount
    from filled
),

summed as (
    select
        {{ keys | join(', ') }},
        max(sku_description) as sku_description,
        cast(sum(case when is_counted then row_count end) as bigint) as row_count,
        cast(sum(case when is_counted then quantity end) as decimal(38, 18)) as quantity,
        {{ to_micros('sum(case when is_counted then cost end)') }} as charged_micros,
        {% for price_type in ['list', 'contract'] -%}
            {{ to_micros("sum(case when price_type = '" ~ price_type ~ "' then amount end)") }}
                as {{ price_type }}_micros,
        {% endfor -%}
        bool_or(quantity_count < row_count) as lacks_quantity,
        bool_or(tier_number is not null and amount is null) as lacks_price
    from costed
    group by {{ keys | join(', ') }}
),

checked as (
    select
        summed.*,
        versions.pricing_as_of_time,
        versions.valid_to,
        case
            when summed.sku_version_id is null then 'no_price'
            when summed.lacks_quantity then 'no_quantity'
            when summed.lacks_price or coalesce(summed.contract_micros, summed.list_micros) is null then 'no_price'
            when summed.currency <> versions.currency then 'other_currency'
            when
                lower(summed.usage_pricing_unit) not in (
                    lower(coalesce(versions.pricing_unit_description, versions.pricing_unit)),
                    lower(replace(coalesce(versions.pricing_unit, versions.pricing_unit_description), '_', ' '))
                )
                then 'other_unit'
        end as obstacle
    from summed
    left join versions on summed.sku_version_id = versions.sku_version_id
),

compared as (
    select
        *,
        case when obstacle is null then coalesce(contract_micros, list_micros) end as expected_micros
    from checked
)

select
    month,
    billing_account_id,
    currency,
    sku_id,
    sku_description,
    sku_version_id,
    pricing_as_of_time as price_valid_from,
    valid_to as price_valid_to,
    row_count,
    quantity,
    usage_pricing_unit as unit,
    charged_micros,
    case when obstacle is null then list_micros end as list_micros,
    expected_micros,
    charged_micros - expected_micros as difference_micros,
    -- Google rounds each row to a micro.
    coalesce(
        obstacle, case when abs(charged_micros - expected_micros) <= row_count then 'matches' else 'differs' end
    ) as status
from compared
