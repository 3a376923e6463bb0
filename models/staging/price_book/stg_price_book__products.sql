select
    {{ version_id(["'product'", 'source']) }} as version_id,
    products.source,
    products.target,
    cast(products.amount as decimal(24, 12)) as amount,
    coalesce(products.currency, settings.currency) as currency,
    {{ period_columns() }},
    products.line
from {{ source('price_book', 'products') }} as products
cross join {{ source('workspace', 'settings') }} as settings
