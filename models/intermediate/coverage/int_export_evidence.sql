-- What each export of a billing account shows of itself in each month that it has rows for: one row for each issue, or
-- one without an issue if the export is whole.
{{ config(materialized='whole') }}

with

totals as (select * from {{ ref('int_differing_totals') }}),

days as (select * from {{ ref('int_export_days') }}),

conflicts as (select * from {{ ref('int_export_conflicts') }} where sub_account_key is null),

owned_by_labels as (
    select split_part(source, ':', 1) as provider from {{ ref('stg_price_book__cost_owners') }} where label <> ''
),

notes as (
    select *
    from {{ source('cloud', 'export_notes') }}
    where
        doubt is not null
        and (
            doubt <> 'may_have_older_tags'
            or provider in (select owned_by_labels.provider from owned_by_labels)
            or '*' in (select owned_by_labels.provider from owned_by_labels)
        )
),

proved as (select distinct month, subject from {{ ref('int_provider_totals') }} where is_proved),

exports as (
    select found.*, proved.subject is not null as is_proved
    from {{ ref('int_export_months') }} as found
    left join proved on found.month = proved.month and found.subject = proved.subject
),

issues as (
    select month, input, subject, issue, detail, remedy from {{ ref('int_incomplete_exports') }}
    union all
    select
        exports.month,
        exports.input,
        exports.subject,
        'doubtful_export' as issue,
        case notes.doubt
            when 'no_credits' then 'A file of the export has no credits column, so its costs are before credits.'
            when 'looks_amortized' then 'The export looks like an amortized one, and was loaded as the actual cost.'
            when 'may_be_older'
                then 'A file without a manifest replaced one with other costs, and nothing shows that it is the newer.'
            when 'may_have_older_tags'
                then 'A file without a manifest replaced one with other tags, and nothing shows that it is the newer.'
            else 'No row of a file of the export reaches its last columns.'
        end as detail,
        case notes.doubt
            when 'no_credits' then 'Load the same rows with their credits, then build.'
            when 'looks_amortized'
                then 'Load the actual export with --replace and this one with --amortized, then build.'
            when 'short_rows' then 'Load the file as the provider wrote it, then build.'
            else 'Load the latest run with --replace, even if it is this one, then build.'
        end as remedy
    from exports
    inner join notes
        on
            exports.month = notes.month
            and exports.provider = notes.provider
            and exports.billing_account_id = notes.billing_account_id
            and exports.format = notes.format
            and exports.export_name = notes.export_name
            and exports.is_billed <> notes.is_amortized
    -- The provider's invoice says nothing of tags, or of an amortized export.
    where
        not exports.is_proved
        or notes.doubt in ('short_rows', 'may_have_older_tags')
        or (notes.doubt = 'may_be_older' and not exports.is_billed)
    union all
    select
        exports.month, exports.input, exports.subject, 'doubtful_export' as issue, conflicts.detail, conflicts.remedy
    from exports
    inner join conflicts
        on
            exports.month = conflicts.month
            and exports.provider = conflicts.provider
            and exports.billing_account_id = conflicts.billing_account_id
    where exports.is_billed = (exports.provider = 'aws') and not (exports.is_proved and exports.is_billed)
    union all
    select
        days.month,
        {{ make_key(['days.provider', 'days.billing_account_id', "'billed'"]) }} as input,
        {{ make_key(['days.provider', 'days.billing_account_id']) }} as subject,
        'cloud_incomplete' as issue,
        'Only the amortized export is loaded, and rebill_basis is "billed".' as detail,
        'Load the actual export, then build.' as remedy
    from days
    cross join {{ source('workspace', 'settings') }} as settings
    where settings.rebill_basis = 'billed'
    group by days.month, days.provider, days.billing_account_id
    having not bool_or(days.is_billed)
    union all
    select
        totals.month,
        coalesce(exports.input, totals.subject || ':billed') as input,
        totals.subject,
        'provider_total_differs' as issue,
        totals.detail,
        totals.remedy
    from totals
    left join exports
        on
            totals.month = exports.month
            and totals.provider = exports.provider
            and totals.billing_account_id = exports.billing_account_id
            and exports.is_billed
),

-- An export whose sub accounts another one has taken over is not missed, as when Azure's monthly export follows its
-- daily one. FOCUS takes over from an amortized export as well.
sub_accounts as (
    select distinct month, provider, billing_account_id, export, format, is_billed, sub_account_key from days
),

first_months as (
    select provider, billing_account_id, export, is_billed, sub_account_key, min(month) as month
    from sub_accounts
    group by provider, billing_account_id, export, is_billed, sub_account_key
),

taken_over as (
    select
        later.month,
        {{ make_key(['later.provider', 'later.billing_account_id', 'first_months.export']) }} as input,
        {{ make_key(['later.provider', 'later.billing_account_id']) }} as subject
    from first_months
    inner join sub_accounts as later
        on
            first_months.provider = later.provider
            and first_months.billing_account_id = later.billing_account_id
            and first_months.sub_account_key = later.sub_account_key
    where
        first_months.month < later.month
        and first_months.export <> later.export
        and (first_months.is_billed = later.is_billed or later.format = 'focus')
        and (later.sub_account_key <> '' or later.provider not in ('aws', 'azure'))
),

present as (
    select month, input, subject from exports
    union
    select month, input, subject from taken_over where input in (select exports.input from exports)
    union
    select month, input, subject from issues
)

select
    present.month,
    present.input,
    present.subject,
    issues.issue,
    issues.detail,
    issues.remedy
from present
left join issues on present.month = issues.month and present.input = issues.input
