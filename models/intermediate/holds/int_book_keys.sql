-- All that a row of each file could match in a month, with the tenant that it is billed to. Metered keys have their
-- stream, and cloud keys the hour that stands for their period. The key of a label's name has its value, which an
-- owner may take for the tenant.
{{ config(materialized='by_month') }}

with

spans as (select * from {{ ref('int_stream_spans') }} where {{ in_built_months() }}),

owned as (select * from {{ ref('int_owned_costs') }} where {{ in_built_months() }} and not is_retained),

charges as (select * from {{ ref('int_charges') }} where {{ in_built_months() }} and tenant is not null),

texts as (select version_id, md5(promql) as promql_id from {{ ref('stg_price_book__queries') }}),

streams as (select distinct month, stream_id, query, product, tenant from spans where is_billable),

drivers as (
    select distinct month, stream_id, query, tenant
    from spans
    where query in (select allocations.driver from {{ ref('stg_price_book__allocations') }} as allocations)
),

metered_keys as (
    select month, stream_id, tenant, 'products' as file, product as name, product as key from streams
    union all
    select month, stream_id, tenant, 'discounts' as file, product as name, product as key from streams
    union all
    select month, stream_id, tenant, 'tenants' as file, tenant as name, {{ make_key(['tenant']) }} as key from streams
    union all
    select
        month, stream_id, tenant, 'allocations' as file, 'usage:' || tenant as name,
        {{ make_key(["'usage:' || tenant"]) }} as key
    from streams
    union all
    select month, stream_id, tenant, 'queries' as file, query as name, {{ make_key(['query']) }} as key from streams
    union all
    select month, stream_id, tenant, 'queries' as file, query as name, {{ make_key(['query']) }} as key from drivers
    union all
    select distinct
        spans.month, spans.stream_id, spans.tenant, 'queries' as file, spans.query as name,
        '#' || texts.promql_id as key
    from spans
    inner join texts on spans.query_id = texts.version_id
    where spans.is_billable
    union all
    select distinct
        month, stream_id, tenant, 'overrides' as file, product as name,
        {{ stable_id(['query', 'product', 'category']) }} as key
    from {{ ref('int_override_hours') }}
    where {{ in_built_months() }} and tenant is not null
),

-- The first entry of a text of labels is empty, and stands for the rows that name no label.
entries as (
    select month, period_hour, tenant, lookup_key, {{ explode('split(label_text, chr(31))') }} as entry
    from owned
),

labelled as (
    select month, period_hour, tenant, lookup_key, replace(entry, chr(30), '=') as label, '' as label_value from entries
    union
    select
        month, period_hour, tenant, lookup_key, split_part(entry, chr(30), 1) as label,
        split_part(entry, chr(30), 2) as label_value
    from entries
),

places as (
    {%- for place in place_columns() %}
        select month, period_hour, tenant, {{ place }} as place from owned
        union
    {%- endfor %}
    select month, period_hour, tenant, 'tenant:' || tenant as place from charges
),

cloud_keys as (
    select
        month, period_hour, tenant, 'cost_owners' as file,
        concat_ws(' ', lookup_key, nullif(label, '')) as name,
        '#' || {{ make_key(['label']) }} || ':' || lookup_key as key, label_value
    from labelled
    union
    select month, period_hour, tenant, 'markups' as file, lookup_key as name, lookup_key as key, '' as label_value
    from charges
    union
    select
        month, invoice_hour as period_hour, tenant, 'tenants' as file, tenant as name,
        {{ make_key(['tenant']) }} as key, '' as label_value
    from charges
    union
    select
        month, period_hour, tenant, 'allocations' as file, place as name, {{ make_key(['place']) }} as key,
        '' as label_value
    from places
    where place is not null
)

select
    month, file, name, file || ':' || key as lookup_key, tenant, stream_id, cast(null as timestamp) as period_hour,
    cast(null as string) as label_value
from metered_keys
union all
select
    month, file, name, file || ':' || key as lookup_key, tenant, cast(null as string) as stream_id, period_hour,
    nullif(label_value, '') as label_value
from cloud_keys
