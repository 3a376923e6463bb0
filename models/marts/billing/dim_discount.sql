-- One row per version of a discount.
select
    version_id as discount_id,
    source,
    percent,
    valid_from,
    valid_to,
    bounds,
    line
from {{ ref('stg_price_book__discounts') }}
