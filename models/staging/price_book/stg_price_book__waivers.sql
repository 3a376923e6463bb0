select
    month,
    issue,
    subject,
    reason,
    line
from {{ source('price_book', 'waivers') }}
