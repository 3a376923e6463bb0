-- One row per provider, rule and subject. These are warnings: real exports break rules, and no row is dropped for it.
select 'gcp' as provider, rule, subject, detail from {{ ref('int_gcp__rule_violations') }}
union all
select 'azure' as provider, rule, subject, detail from {{ ref('int_azure__account_violations') }}
union all
select 'azure' as provider, rule, subject, detail from {{ ref('int_azure__resource_violations') }}
union all
select 'azure' as provider, rule, subject, detail from {{ ref('int_azure__cost_violations') }}
