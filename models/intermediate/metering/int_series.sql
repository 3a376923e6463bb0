-- One row per month and series, with the stream that it feeds. A stream is a query, key, category and tenant: all
-- that billing knows of a series. Several series feed one stream when they are replicas, or duplicates.
{{ config(materialized='by_month') }}

with

series as (select * from {{ ref('stg_prometheus__series') }} where {{ in_built_months() }}),

settings as (select * from {{ source('workspace', 'settings') }}),

with_tenant as (
    select
        series.month,
        series.series_id,
        series.query,
        series.product,
        series.category,
        coalesce(series.tenant_label, {{ key_segment('series.product', 3) }}) as tenant,
        {{ stable_id([labels_text('series.labels', 'settings.replica_labels')]) }} as replica_set_id
    from series
    cross join settings
)

select
    month,
    series_id,
    {{ stable_id(['query', 'product', 'category', 'tenant']) }} as stream_id,
    replica_set_id,
    query,
    product,
    category,
    tenant,
    case
        when product is null then 'product'
        when category is null then 'category'
        when tenant is null then 'tenant'
    end as missing_label,
    count(*) over (partition by month, query, product, category, tenant) > 1 as shares_stream
from with_tenant
