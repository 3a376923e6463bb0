-- One row per version of a query. Where a sub query outlives a version of its parent, parent_id is the first one.
with

queries as (select * from {{ ref('stg_price_book__queries') }}),

first_parents as (
    select queries.version_id, min_by(parents.version_id, parents.first_hour) as parent_id
    from queries
    inner join queries as parents on queries.parent = parents.source and {{ periods_overlap('queries', 'parents') }}
    group by queries.version_id
)

select
    queries.version_id as query_id,
    first_parents.parent_id,
    queries.source as name,
    queries.parent,
    queries.promql,
    queries.unit,
    queries.description,
    queries.is_sparse,
    queries.valid_from,
    queries.valid_to,
    queries.bounds,
    queries.line
from queries
left join first_parents on queries.version_id = first_parents.version_id
