-- One row per credit of a usage record. A record's credits are numbered by their values, as their order means nothing.
-- The linter takes a record's member for a table's column.
-- noqa: disable=RF03
with

exploded as (
    select
        cost_id,
        month,
        billing_account_id,
        project_id,
        service_id,
        sku_id,
        currency,
        {{ explode('credits') }} as credit
    from {{ ref('stg_gcp__billing') }}
),

credits as (
    select
        *,
        credit.id as exported_id,
        credit.name,
        credit.full_name,
        credit.type as exported_type,
        credit.amount,
        lower(concat_ws(' ', credit.name, credit.full_name)) as both_names
    from exploded
)

select
    cost_id || '-' || cast(row_number() over (
        partition by month, cost_id
        order by amount, exported_type nulls last, exported_id nulls last, name nulls last, full_name nulls last
    ) as string) as credit_id,
    cost_id as usage_record_id,
    month,
    billing_account_id,
    project_id,
    service_id,
    sku_id,
    exported_id,
    name,
    full_name,
    case
        {%- for years in [1, 3] %}
            when
                exported_type = 'COMMITTED_USAGE_DISCOUNT'
                and {{ gcp_matches('both_names', '(.*[^a-z0-9])?' ~ years ~ '[ -]?(year|yr).*') }}
                then 'COMMITTED_USE_DISCOUNT_{{ years }}YR'
        {%- endfor %}
        {%- for exported, mapped in gcp_credit_types().items() if exported != mapped %}
            when exported_type = '{{ exported }}' then '{{ mapped }}'
        {%- endfor %}
        else exported_type
    end as type,
    exported_type,
    currency,
    {{ to_micros('amount') }} as amount_micros
from credits
