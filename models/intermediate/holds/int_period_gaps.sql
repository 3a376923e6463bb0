-- Usage that falls into a gap of a day or less between two rows that both match its key, or before the month's end, as
-- when an end date is meant to include its day: one row per month, row before the gap, and tenant.
{{ config(materialized='by_month') }}

with

-- The rows for cloud cost are in UTC, as the providers' months are.
month_rows as (
    select
        *,
        {{ month_end('month', local="(file not in ('cost_owners', 'markups', 'allocations') "
            ~ "or source like 'allocations:usage%')") }} as month_end
    from {{ ref('int_month_rows') }}
    where {{ in_built_months() }} and thing is not null
),

-- A row that leaves out just the month's last day is taken to go on after it. That day has 23 or 25 hours when the
-- clocks change, and the bounds [] take in its first.
book as (
    select month, file, source, thing, version_id, first_hour, end_hour, true as is_written from month_rows
    union all
    select
        month,
        file,
        source,
        thing,
        version_id,
        least(month_end, end_hour + interval 1 day) as first_hour,
        end_hour + interval 2 day as end_hour,
        false as is_written
    from month_rows
    where
        file <> 'overrides'
        and first_hour + interval 25 hour < end_hour
        and month_end between end_hour + interval 22 hour and end_hour + interval 25 hour
),

book_keys as (select * from {{ ref('int_book_keys') }} where {{ in_built_months() }}),

starts as (select distinct month, file, first_hour from book),

-- Most books have no row that starts within a day after another's end, and then no key is matched.
suspects as (
    select distinct book.*
    from book
    inner join starts on book.month = starts.month and book.file = starts.file
    where book.is_written and starts.first_hour > book.end_hour and starts.first_hour - interval 1 day <= book.end_hour
),

suspect_matches as ({{ matching_sources('book_keys', 'suspects') }}),

all_matches as ({{ matching_sources('suspect_matches', 'book') }}),

matching_rows as (
    select book.*, all_matches.lookup_key, all_matches.match_rank
    from all_matches
    inner join book on all_matches.source = book.source
),

-- Without `distinct`, DuckDB may first pair each suspect with every row of its file.
suspect_keys as (
    select distinct suspects.*, suspect_matches.lookup_key, suspect_matches.match_rank
    from suspects
    inner join suspect_matches on suspects.source = suspect_matches.source
),

-- A row that matches the key as closely, or more so, may take over at once.
followed as (
    select
        suspects.month,
        suspects.file,
        suspects.source,
        suspects.version_id,
        suspects.lookup_key,
        suspects.first_hour as own_start,
        suspects.end_hour as first_hour,
        min(case when others.first_hour > suspects.end_hour then others.first_hour end) as end_hour,
        bool_or(others.is_written and others.first_hour > suspects.end_hour) as has_next_row,
        min(case when others.first_hour <= suspects.end_hour then others.match_rank end) as rank_in_gap,
        greatest(
            min(suspects.match_rank),
            min(case when others.first_hour > suspects.end_hour then others.match_rank end)
        ) as rank_around
    from suspect_keys as suspects
    inner join matching_rows as others
        on
            suspects.month = others.month
            and suspects.thing = others.thing
            and suspects.lookup_key = others.lookup_key
    where others.end_hour > suspects.end_hour and others.first_hour - interval 1 day <= suspects.end_hour
    group by
        suspects.month, suspects.file, suspects.source, suspects.version_id, suspects.lookup_key,
        suspects.first_hour, suspects.end_hour
),

-- Two overrides are often for two outages, so only the plainest slip counts: a whole day left out after several.
gaps as (
    select *
    from followed
    where
        end_hour is not null
        and coalesce(rank_in_gap > rank_around, true)
        and (
            file <> 'overrides'
            or (
                hour(end_hour) in (
                    hour({{ month_start('month', local=true) }}), hour({{ month_end('month', local=true) }})
                )
                and first_hour + interval 1 day = end_hour
                and own_start + interval 1 day < first_hour
            )
        )
),

reached as (
    select gaps.*, book_keys.tenant, book_keys.label_value, book_keys.stream_id, book_keys.period_hour
    from gaps
    inner join book_keys on gaps.month = book_keys.month and gaps.lookup_key = book_keys.lookup_key
)

select
    reached.month, reached.version_id, reached.source, reached.first_hour, reached.end_hour, reached.has_next_row,
    reached.tenant, reached.label_value
from reached
-- Nothing is fetched in a query's gap, and an override stands for what was not, so there may be usage that none shows.
where
    {{ valid_at('reached', 'reached.period_hour') }}
    or (reached.file in ('queries', 'overrides') and {{ valid_in('reached', 'reached.month', local=true) }})
union
select
    reached.month, reached.version_id, reached.source, reached.first_hour, reached.end_hour, reached.has_next_row,
    reached.tenant, reached.label_value
from {{ ref('int_hourly_usage') }} as hourly
inner join reached on {{ in_span('hourly', 'reached') }}
where {{ in_built_months('hourly.month') }} and hourly.quantity > 0
