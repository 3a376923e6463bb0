select
    {{ version_id(["'exchange_rate'", 'from_currency', 'to_currency']) }} as version_id,
    from_currency,
    to_currency,
    cast(rate as decimal(20, 10)) as rate,
    {{ period_columns() }},
    line
from {{ source('price_book', 'exchange_rates') }}
