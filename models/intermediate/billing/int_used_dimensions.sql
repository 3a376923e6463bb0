-- The tenants and categories that each month has, for the dimensions.
{{ config(materialized='by_month') }}

select distinct month, tenant_id, tenant, category_id, category
from {{ ref('int_stream_spans') }}
where {{ in_built_months() }}
