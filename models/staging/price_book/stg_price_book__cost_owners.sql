select
    {{ version_id(["'owner'", 'source', 'label']) }} as version_id,
    source,
    label,
    trim(split_part(label, '=', 1)) as label_name,
    case when instr(label, '=') > 0 then trim(substr(label, instr(label, '=') + 1)) end as label_value,
    tenant,
    coalesce(cast(priority as bigint), 0) as priority,
    {{ period_columns() }},
    line
from {{ source('price_book', 'cost_owners') }}
