-- One row per meter, as it was last described.
{{ config(materialized='whole') }}

select
    lower(sku_id) as id,
    {{ as_last_seen('meter_name') }} as name,
    {{ as_last_seen('service') }} as category,
    {{ as_last_seen('meter_sub_category') }} as subcategory,
    {{ as_last_seen('usage_unit') }} as unit,
    {{ as_last_seen('service_family') }} as service_family
from {{ ref('int_azure__summary') }}
where sku_id is not null
group by lower(sku_id)
