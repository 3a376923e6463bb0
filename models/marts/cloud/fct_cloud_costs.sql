-- One row per export row of any provider. Each provider's view has the columns of fct_cloud_costs.yml, in their order.
select * from {{ ref('int_gcp__costs') }}
