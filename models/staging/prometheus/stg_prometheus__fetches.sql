select
    month,
    query,
    hour_start,
    promql,
    sample_count,
    fetched_at
from {{ source('prometheus', 'prometheus_fetches') }}
