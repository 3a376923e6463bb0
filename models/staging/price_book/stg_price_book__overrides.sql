select
    {{ version_id(["'override'", 'query', 'product', 'category', 'tenant']) }} as version_id,
    query,
    product,
    category,
    tenant,
    cast(quantity as decimal(38, 9)) as quantity,
    reason,
    {{ period_columns() }},
    line
from {{ source('price_book', 'overrides') }}
