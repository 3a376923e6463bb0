select
    {{ version_id(["'query'", 'name']) }} as version_id,
    name as source,
    parent,
    promql,
    unit,
    description,
    coalesce(cast(sparse as boolean), false) as is_sparse,
    {{ period_columns() }},
    line
from {{ source('price_book', 'queries') }}
