-- One row per cost record and benefit that covers its usage. Usage that is in both the actual and the amortized export
-- counts once. No export says what the Hybrid Benefit saves, since the licence is simply not charged.
with

consumption as (select * from {{ ref('int_azure__records') }} where is_consumption),

kinds as (
    select true as is_commitment
    union all
    select false as is_commitment
),

benefits as (
    select
        consumption.*,
        kinds.is_commitment,
        case when kinds.is_commitment then consumption.benefit_type else 'HybridBenefit' end as type
    from consumption
    cross join kinds
    where
        (kinds.is_commitment and consumption.benefit_type is not null)
        or (not kinds.is_commitment and consumption.has_hybrid_benefit)
)

select
    cost_id || '-' || type as id,
    month,
    case when is_commitment then benefit_name else 'Azure Hybrid Benefit' end as name,
    type,
    cost_id as cost_record_id,
    case when is_commitment then lower(benefit_id) end as commitment_id,
    cast(case when is_commitment then benefit_amount end as decimal(38, 18)) as amount,
    currency,
    -- Exports give the term in months.
    case
        when not is_commitment then null
        when term in ('12', '36', '60') then 'P' || case term when '12' then '1' when '36' then '3' else '5' end || 'Y'
        when try_cast(term as int) is not null then 'P' || term || 'M'
        else term
    end as term
from benefits
