select
    {{ version_id(["'markup'", 'source']) }} as version_id,
    source,
    target,
    cast(percent as decimal(7, 4)) as percent,
    {{ period_columns() }},
    line
from {{ source('price_book', 'markups') }}
