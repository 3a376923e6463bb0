-- One row per resource and tag that it had on its last day of cost. Some of a day's rows may lack a resource's tags.
{{ config(materialized='whole') }}

with

latest as (
    select
        resource_id,
        nullif({{ as_last_seen("coalesce(tags, '')") }}, '') as tags
    from {{ ref('int_azure__summary') }}
    where resource_id is not null
    group by resource_id
),

exploded as (
    select
        resource_id,
        {{ explode(label_list(json_labels('tags'))) }} as tag
    from latest
)

select
    exploded.resource_id,
    exploded.tag.key,
    exploded.tag.value
from exploded
