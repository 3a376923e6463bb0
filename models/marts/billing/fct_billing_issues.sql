-- One row per reason to hold invoices. A waiver leaves the row here, and releases what it held.
{{ config(materialized='whole') }}

with

months as (select * from {{ ref('dim_month') }}),

hour_issues as (select * from {{ ref('int_hour_issues') }}),

sample_issues as (select * from {{ ref('int_sample_issues') }}),

lines_without_amount as (select * from {{ ref('int_lines') }} where billed_micros is null),

cloud_holds as (select * from {{ ref('int_cloud_holds') }}),

incomplete_accounts as (select * from {{ ref('int_incomplete_accounts') }}),

rule_issues as (select * from {{ ref('int_rule_issues') }}),

waivers as (select * from {{ ref('stg_price_book__waivers') }}),

own_issues as (
    select
        month,
        'month_open' as issue,
        cast(null as string) as tenant,
        month as subject,
        'The month has not ended.' as detail,
        'all' as holds
    from months
    where not has_ended
    union all
    select month, issue, cast(null as string) as tenant, query as subject, detail, 'metered' as holds
    from hour_issues
    union all
    select month, issue, tenant, subject, detail, case when tenant is null then 'all' else 'tenant' end as holds
    from sample_issues
    union all
    select distinct
        month,
        'no_exchange_rate' as issue,
        tenant,
        source_currency || ':' || currency as subject,
        'No rate from ' || source_currency || ' to ' || currency
        || ' is valid in the last hour of the month.' as detail,
        'tenant' as holds
    from lines_without_amount
    where lacks_rate
    union all
    select
        month,
        'line_too_large' as issue,
        tenant,
        line_id as subject,
        'The line for ' || coalesce(product_source, service, kind) || ' in ' || category || ' comes to 10^11 '
        || currency || ' or more.' as detail,
        'tenant' as holds
    from lines_without_amount
    where not lacks_rate
    union all
    select month, issue, cast(null as string) as tenant, subject, detail, holds
    from rule_issues
),

issues as (
    select * from own_issues
    union all
    select month, issue, tenant, subject, detail, 'tenant' as holds
    from cloud_holds
    where
        not exists (
            select 1 from own_issues
            where
                own_issues.month = cloud_holds.month
                and own_issues.issue = cloud_holds.issue
                and own_issues.subject = cloud_holds.subject
                and own_issues.tenant = cloud_holds.tenant
        )
    union all
    select month, 'cloud_incomplete' as issue, cast(null as string) as tenant, subject, detail, 'nothing' as holds
    from incomplete_accounts
    where
        not exists (
            select 1 from cloud_holds
            where cloud_holds.month = incomplete_accounts.month and cloud_holds.subject = incomplete_accounts.subject
        )
),

waived as (
    select issues.month, issues.issue, issues.subject, min(waivers.reason) as reason
    from issues
    inner join waivers on issues.month = waivers.month and issues.issue = waivers.issue
    where
        issues.issue not in ('line_too_large', 'chain_too_long')
        and (waivers.subject is null or issues.subject = waivers.subject)
    group by issues.month, issues.issue, issues.subject
)

select
    issues.month,
    issues.issue,
    issues.tenant,
    issues.subject,
    issues.detail,
    waived.issue is not null as is_waived,
    issues.holds,
    waived.reason as waiver_reason
from issues
left join waived on issues.month = waived.month and issues.issue = waived.issue and issues.subject = waived.subject
