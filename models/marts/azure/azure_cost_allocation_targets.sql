-- One row per row of allocations.csv, for any provider: a version of a rule's target.
select
    rule as rule_id,
    {{ place_id('target') }} as target_id,
    case {{ place_kind('target') }}
        when 'sub_account' then 'Subscription'
        when 'resource_group' then 'ResourceGroup'
        when 'resource' then 'Resource'
        when 'tenant' then 'Tenant'
    end as target_type,
    percent as percentage,
    valid_from,
    valid_to,
    bounds,
    line
from {{ ref('stg_price_book__allocations') }}
