-- No hour is lost or counted twice between the facts and the lines.
{{ config(tags='audit') }}

with

quantities as (
    select line_id, quantity from {{ ref('fct_usage') }} where is_billable and line_id is not null
    union all
    select line_id, -quantity as quantity from {{ ref('int_usage_lines') }}
)

select line_id
from quantities
group by line_id
having sum(quantity) <> 0
