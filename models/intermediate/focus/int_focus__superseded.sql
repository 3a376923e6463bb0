-- A bill that is loaded both natively and as FOCUS counts once. One row per format and sub account that is left out.
-- The native export leads, unless FOCUS reaches a later day. The other adds only sub accounts that the leader lacks.
-- GCP's own export always has the whole account, so FOCUS adds nothing to it.
{{ config(materialized='by_month') }}

with

focus as (
    select provider, billing_account_id, month, sub_account_id, max(usage_start) as last_start
    from {{ ref('stg_focus__charges') }}
    where provider in ('gcp', 'azure', 'aws') and {{ in_built_months() }}
    group by provider, billing_account_id, month, sub_account_id
),

native_rows as (
    select provider, billing_account_id, month, sub_account_id, usage_start
    from {{ ref('int_gcp__costs') }}
    where {{ in_built_months() }}
    union all
    select
        provider,
        billing_account_id,
        month,
        sub_account_id,
        case when not is_amortized then usage_start end as usage_start
    from {{ ref('stg_azure__cost_records') }}
    where {{ in_built_months() }}
    union all
    select provider, billing_account_id, month, sub_account_id, usage_start
    from {{ ref('stg_aws__line_items') }}
    where {{ in_built_months() }}
),

native as (
    select provider, billing_account_id, month, sub_account_id, max(usage_start) as last_start
    from native_rows
    where provider in (select focus.provider from focus)
    group by provider, billing_account_id, month, sub_account_id
),

-- Where a native export has no billing account, the subscription stands in; FOCUS names the real one.
azure_accounts as (
    select month, sub_account_id, min(billing_account_id) as billing_account_id
    from focus
    where provider = 'azure'
    group by month, sub_account_id
),

both_formats as (
    select *, 'focus' as format, billing_account_id as bill
    from focus
    union all
    select native.*, 'native' as format, coalesce(azure_accounts.billing_account_id, native.billing_account_id) as bill
    from native
    left join azure_accounts
        on
            native.provider = 'azure'
            and native.month = azure_accounts.month
            and native.billing_account_id = azure_accounts.sub_account_id
),

leaders as (
    select
        provider,
        bill,
        month,
        case
            when provider = 'gcp' then 'native'
            when
                cast(max(case when format = 'native' then last_start end) as date)
                >= cast(max(case when format = 'focus' then last_start end) as date)
                then 'native'
            else 'focus'
        end as leader
    from both_formats
    group by provider, bill, month
    having count(distinct format) = 2
),

-- A spreadsheet drops the zeros that lead an AWS account id.
contested as (
    select
        both_formats.*,
        both_formats.format = leaders.leader as is_leader,
        trim(leading '0' from coalesce(both_formats.sub_account_id, '')) as comparable_id
    from both_formats
    inner join leaders
        on
            both_formats.provider = leaders.provider
            and both_formats.bill = leaders.bill
            and both_formats.month = leaders.month
),

compared as (
    select
        *,
        bool_or(is_leader) over (partition by provider, bill, month, comparable_id) as is_in_leader,
        bool_or(is_leader and sub_account_id is not null) over (partition by provider, bill, month) as is_comparable
    from contested
),

-- Rows without a sub account go with the rest of their export.
judged as (
    select
        *,
        bool_or(not is_in_leader and sub_account_id is not null)
            over (partition by provider, bill, month) as adds_sub_accounts
    from compared
)

select
    format,
    provider,
    billing_account_id,
    month,
    coalesce(sub_account_id, '') as sub_account_key
from judged
where not is_leader and (provider = 'gcp' or is_in_leader or not is_comparable or not adds_sub_accounts)
