-- What suggests a slip in the price book, with the line that it is in.
with

book as (select distinct file, subject, source, tenant, rule, version_id, line from {{ ref('int_book_rows') }}),

unmatched as (select * from {{ ref('int_unmatched_rows') }}),

gaps as (select * from {{ ref('int_period_gaps') }}),

strays as (select * from {{ ref('int_stray_overrides') }}),

overrides as (select * from {{ ref('stg_price_book__overrides') }}),

placed as (select *, {{ book_line('file', 'line') }} as place from book),

of_rows as (
    select
        unmatched.month,
        unmatched.issue,
        placed.file,
        placed.subject,
        placed.place || ': "' || placed.subject || '" ' || case
            when unmatched.issue = 'near_miss'
                then
                    case when unmatched.matches_some then '' else 'matches nothing, and ' end
                    || 'but for letter case and spaces would match "'
                    || min(unmatched.nearest) over (partition by unmatched.month, unmatched.version_id) || '".'
            else 'matches nothing.' || coalesce(' The nearest is "' || unmatched.nearest || '".', '')
        end as detail,
        case
            when unmatched.matches_some then 'Add a row for that spelling.'
            when unmatched.issue = 'near_miss' then 'Spell it as the data does.'
            else 'Mend its spelling, or give it a valid_to if it is no longer needed.'
        end as remedy,
        unmatched.tenant,
        case when unmatched.issue = 'near_miss' then placed.tenant end as named_tenant,
        case when unmatched.issue = 'near_miss' then placed.rule end as rule
    from unmatched
    inner join placed on unmatched.version_id = placed.version_id and unmatched.source = placed.source
    anti join {{ ref('int_invoiced_tenants') }} as invoiced
        on
            placed.file = 'tenants'
            and unmatched.issue = 'unused_row'
            and unmatched.month = invoiced.month
            and placed.subject = invoiced.tenant
    where not (unmatched.matches_some and coalesce(unmatched.tenant = placed.tenant, false))
    union all
    select
        gaps.month,
        'period_gap' as issue,
        placed.file,
        placed.subject,
        placed.place || ': "' || placed.subject || '" ends at ' || {{ hour_text('gaps.first_hour') }}
        || case when gaps.has_next_row then ', and the next row for it starts' else ', and the month' end
        || ' only at ' || {{ hour_text('gaps.end_hour') }} || '.' as detail,
        'An end is not part of the period. To close the gap, let that row end '
        || case when gaps.has_next_row then 'and the next start at ' else 'at ' end
        || replace({{ hour_text('gaps.end_hour') }}, 'T00:00', '') || ', with the bounds [).' as remedy,
        gaps.tenant,
        coalesce(placed.tenant, gaps.label_value) as named_tenant,
        placed.rule
    from gaps
    inner join placed on gaps.version_id = placed.version_id and gaps.source = placed.source
),

with_reach as (
    select
        *,
        case when issue = 'unused_row' then 'nothing' else 'tenant' end as holds,
        case when file = 'queries' then subject end as query,
        case
            when file = 'allocations' and subject like 'usage:%' then 'lines'
            when file in ('cost_owners', 'allocations') then 'cost'
            when file in ('products', 'discounts', 'queries') then 'lines'
            when file = 'overrides' then 'usage'
        end as bears_on
    from of_rows
),

of_overrides as (
    select
        strays.month,
        strays.issue,
        overrides.product as subject,
        {{ book_line("'overrides'", 'overrides.line') }} || ': the row ' || coalesce(
            'does not meet one series. What was measured has ' || strays.nearest, 'meets no series, and adds usage'
        ) || '.' as detail,
        'To replace a series, give the row its query, key, category and tenant.'
        || case when strays.issue = 'unused_row' then '' else ' To add usage beside it, waive this.' end as remedy,
        case when strays.issue = 'unused_row' then 'nothing' else 'tenant' end as holds,
        strays.tenant,
        overrides.query
    from strays
    inner join overrides on strays.override_id = overrides.version_id
)

{%- for tenant in ['tenant', 'named_tenant'] %}
    select {{ doubt_columns(tenant=tenant, holds='holds', query='query', rule='rule', bears_on='bears_on') }}
    from with_reach
    union
{%- endfor %}
select {{ doubt_columns(holds='holds', query='query', bears_on="'lines'") }} from of_overrides
