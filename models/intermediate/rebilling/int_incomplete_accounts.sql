-- One row per month and billing account whose bill may still grow.
with

summary as (select * from {{ ref('int_cloud_summary') }}),

months as (select * from {{ ref('dim_month') }}),

loads as (select * from {{ source('cloud', 'cloud_loads') }}),

settings as (select * from {{ source('workspace', 'settings') }}),

with_cost as (select distinct month, provider, billing_account_id from summary where has_cost),

expected as (
    select month, provider, billing_account_id from with_cost
    union
    select {{ month_of(month_end('month')) }} as month, provider, billing_account_id from with_cost
),

-- Azure's amortized export is delivered apart from the actual one, and can stop on another day. A few rows span the
-- whole month from its first day on; only in an export by the month do most of them.
exports as (
    select
        summary.month,
        summary.provider,
        summary.billing_account_id,
        summary.is_billed,
        max(summary.last_hour) as last_hour,
        max(summary.last_hour) >= {{ month_end('summary.month') }} - interval 1 day
        or 2 * sum(summary.spanning_row_count) > sum(summary.row_count) as has_last_day
    from summary
    cross join settings
    where summary.charge_category = 'usage' and (summary.is_billed or settings.rebill_basis = 'amortized')
    group by summary.month, summary.provider, summary.billing_account_id, summary.is_billed
),

judged as (
    select
        expected.month,
        expected.provider,
        expected.billing_account_id,
        months.month_end - interval 1 day as last_day,
        min(exports.last_hour) as last_hour,
        coalesce(bool_and(exports.has_last_day), false) as has_last_day,
        bool_or(exports.has_last_day and exports.is_billed) as has_billed_last_day,
        cast(max(loads.loaded_on) as timestamp) as loaded_on
    from expected
    inner join months on expected.month = months.month
    left join exports
        on
            expected.month = exports.month
            and expected.provider = exports.provider
            and expected.billing_account_id is not distinct from exports.billing_account_id
    left join loads
        on
            expected.provider = loads.provider
            and expected.billing_account_id is not distinct from loads.billing_account_id
            and expected.month = coalesce(loads.month, expected.month)
    group by expected.month, expected.provider, expected.billing_account_id, months.month_end
)

select
    judged.month,
    judged.provider,
    judged.billing_account_id,
    judged.last_hour is not null as has_usage,
    {{ make_key(['judged.provider', 'judged.billing_account_id']) }} as subject,
    'The billing account ' || case
        when judged.last_hour is null then 'has no usage in this month.'
        when not judged.has_last_day
            then
                'has no usage ' || case when judged.has_billed_last_day then 'in its amortized export ' else '' end
                || 'after ' || substr(cast(judged.last_hour as string), 1, 10) || '.'
        else
            'was last loaded '
            || coalesce('on ' || substr(cast(judged.loaded_on as string), 1, 10), 'at an unknown time')
            || '; its bill can change until ' || cast(settings.settle_days as string) || ' days after the month.'
    end as detail
from judged
cross join settings
where
    not judged.has_last_day
    or judged.loaded_on is null
    or {{ unix_seconds('judged.loaded_on') }} < {{ unix_seconds('judged.last_day') }} + settings.settle_days * 86400
