-- Giving a commitment's unused part a row of its own neither adds effective cost nor loses any.
-- noqa: disable=CP02
{{ config(tags='audit') }}

with

amounts as (
    select x_Provider as provider, x_Month as month, BillingCurrency as currency, EffectiveCost as amount
    from {{ ref('focus') }}
    union all
    select provider, month, currency, -amortized_cost as amount
    from {{ ref('fct_cloud_costs') }}
)

select provider, month, currency
from amounts
group by provider, month, currency
having sum(amount) <> 0
