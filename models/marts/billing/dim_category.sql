-- One row per category.
with

used as (select distinct category_id, category from {{ ref('int_used_dimensions') }}),

found as (select * from {{ source('erp', 'erp_targets') }} where kind = 'category')

select
    used.category_id,
    used.category as source,
    found.target
from used
left join found on used.category = found.source
