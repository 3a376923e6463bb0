"""The standard and the detailed export describe the same cost, so only one of them counts for any piece of it.

A piece is an hour of one SKU in one project. The detailed export counts wherever it has rows, unless the standard one
has seen more of the piece: their sums differ, and it has more rows or more export times. The choice depends only on
what is stored, not on the order of loading.
"""

import logging

from meterhouse.sources.gcp._notes import Note, write_like
from meterhouse.sources.gcp._overlap import rows_of
from meterhouse.warehouse._tables.gcp import BILLING, SET_ASIDE
from meterhouse.warehouse._writer import Writer

logger = logging.getLogger(__name__)

_PIECE = (
    "cast(json_array(billing_account_id, currency, project_id, service_id, sku_id, lower(cost_type), "
    "epoch_ms(usage_start_time) // 3600000) as varchar)"
)


def choose_between_exports(writer: Writer, month: str) -> None:
    """Moves rows between the table that counts and the one that does not."""
    files = writer.raw.files(BILLING, month) + writer.raw.files(SET_ASIDE, month)
    notes = [Note.of(file) for file in files]
    detailed = {account for note in notes if note.is_detailed for account in note.accounts}
    if not any(detailed.intersection(note.accounts) for note in notes if not note.is_detailed):
        return
    is_detailed = f"{[note.is_detailed for note in notes]}[cast(file_index as bigint) + 1]"
    # The standard export sums before it rounds, so the two may differ by a micro for each amount.
    writer.db.execute(f"""
        create or replace table pieces as
        with sides as (
            select
                {_PIECE} as piece, {is_detailed} as is_detailed,
                count(*) as row_count, count(distinct export_time) as times,
                sum(cost + coalesce(list_sum(list_transform(credits, lambda credit: credit.amount)), 0)) as net,
                sum(1 + len(credits)) * 0.000001 as slack
            from {rows_of(writer, files)} group by all
        )
        select
            piece, standard.net - detailed.net as difference, abs(difference) > detailed.slack as differs,
            not (differs and (standard.row_count > detailed.row_count or standard.times > detailed.times))
                as detailed_counts
        from sides as detailed inner join sides as standard using (piece)
        where detailed.is_detailed and not standard.is_detailed
    """)

    def counts(is_detailed: object) -> str:
        return f"not exists (from pieces where piece = {_PIECE} and detailed_counts <> {is_detailed})"

    rows = f"select file_index, {counts(is_detailed)} as counts from {rows_of(writer, files)}"
    verdicts = writer.db.execute(f"select file_index, list(distinct counts) from ({rows}) group by all").fetchall()
    for index, found in verdicts:
        file, test = files[index], counts(notes[index].is_detailed)
        if found != [file.table == BILLING.name]:
            writer.remove([file])
            for table, where in ((BILLING, test), (SET_ASIDE, f"not ({test})")):
                writer.add(write_like(writer, table, f"select * from {rows_of(writer, [file])} where {where}", file))
    _report(writer, month)


def _report(writer: Writer, month: str) -> None:
    [(shared, differing, difference)] = writer.db.execute(
        "select count(*), count(*) filter (differs), sum(difference) filter (differs) from pieces"
    ).fetchall()
    if shared:
        logger.info("%s: the standard and the detailed export overlap; each cost counts once.", month)
    if differing:
        logger.warning(
            "%s: the two exports disagree on %s of the %s hours of a SKU and project that both have (standard less "
            "detailed: %s).\nLoad the latest rows of the detailed export. If a file of it has no resource field, load "
            "that file again with --detailed.",
            month,
            differing,
            shared,
            format(difference.normalize(), "f"),
        )
