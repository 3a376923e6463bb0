-- Azure's rows of fct_rule_violations.
with

violations as (
    select * from {{ ref('int_azure__account_violations') }}
    union all
    select * from {{ ref('int_azure__resource_violations') }}
    union all
    select * from {{ ref('int_azure__cost_violations') }}
)

select 'azure' as provider, rule, subject, detail
from violations
