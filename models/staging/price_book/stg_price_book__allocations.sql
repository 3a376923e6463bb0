select
    {{ version_id(["'allocation'", 'rule', 'source', 'target']) }} as version_id,
    rule,
    {{ written_place('source') }} as source,
    method,
    {{ written_place('target') }} as target,
    cast(percent as decimal(7, 4)) as percent,
    driver,
    {{ period_columns() }},
    line
from {{ source('price_book', 'allocations') }}
