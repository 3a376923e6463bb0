select
    {{ version_id(["'discount'", 'source']) }} as version_id,
    source,
    cast(percent as decimal(7, 4)) as percent,
    {{ period_columns() }},
    line
from {{ source('price_book', 'discounts') }}
