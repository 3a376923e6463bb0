"""The standard and the detailed export describe the same cost, so only one of them counts for any piece of it.

A piece is an hour of one SKU in one project. The detailed export counts wherever it has rows, unless the standard one
has seen more of the piece: their sums differ, and it has more rows or more export times. The choice depends only on
what is stored, not on the order of loading.
"""

import logging
from collections.abc import Sequence

from meterhouse.sources.gcp._notes import Note, write_like
from meterhouse.sources.gcp._overlap import find_known, rows_of
from meterhouse.warehouse._raw import RawFile
from meterhouse.warehouse._sql import literal
from meterhouse.warehouse._tables.gcp import BILLING, SET_ASIDE
from meterhouse.warehouse._writer import Writer

logger = logging.getLogger(__name__)

_PIECE = {
    **{column: column for column in ("billing_account_id", "currency", "project_id", "service_id", "sku_id")},
    "cost_type": "lower(cost_type)",
    "usage_start_time": "epoch_ms(usage_start_time) // 3600000",
}


def choose_between_exports(writer: Writer, month: str) -> None:
    """Moves rows between the table that counts and the one that does not."""
    stored = writer.raw.files(BILLING, month) + writer.raw.files(SET_ASIDE, month)
    standard, detailed = ([file for file in stored if Note.of(file).is_detailed == kind] for kind in (False, True))
    if not _accounts(standard) & _accounts(detailed):
        return
    files = standard + detailed
    absent = {column for file in files for column in Note.of(file).absent}
    piece = f"cast(json_array({', '.join(sql for name, sql in _PIECE.items() if name not in absent)}) as varchar)"
    rows = f"select *, {piece} as piece, file_index >= {len(standard)} as is_detailed from {rows_of(writer, files)}"
    of_one_export = _accounts_of_one_export(writer, rows)
    _compare_pieces(writer, f"{rows} where not {_is_among(of_one_export)}")
    if of_one_export:
        find_known(writer, standard, detailed)

    def counts(index: int | str) -> str:
        is_detailed = f"({index} >= {len(standard)})"
        test = f"not exists (from pieces where piece = {piece} and detailed_counts <> {is_detailed})"
        is_copy = f"exists (from known where file = {index} and place = file_row_number)"
        return f"{test} and not ({_is_among(of_one_export)} and {is_copy})" if of_one_export else test

    judged = f"select file_index, {counts('file_index')} as counts from {rows_of(writer, files)}"
    verdicts = writer.db.execute(f"select file_index, list(distinct counts) from ({judged}) group by all").fetchall()
    for index, found in verdicts:
        file = files[index]
        if found != [file.table == BILLING.name]:
            writer.remove([file])
            for table, where in ((BILLING, counts(index)), (SET_ASIDE, f"not ({counts(index)})")):
                writer.add(write_like(writer, table, f"select * from {rows_of(writer, [file])} where {where}", file))
    _report(writer, month)


def _accounts(files: Sequence[RawFile]) -> set[str]:
    return {account for file in files for account in Note.of(file).accounts}


def _is_among(accounts: Sequence[str]) -> str:
    return f"billing_account_id in ({', '.join(map(literal, accounts))})" if accounts else "false"


def _accounts_of_one_export(writer: Writer, rows: str) -> list[str]:
    """Rows without any resource are of one export, whichever files have an empty field for it, if times are shared."""
    found = writer.db.execute(f"""
        select billing_account_id
        from (
            select
                billing_account_id, export_time, count(distinct is_detailed) = 2 as is_shared,
                count(coalesce(resource_name, resource_global_name)) as resources
            from ({rows}) group by all
        )
        group by all having bool_or(is_shared) and sum(resources) = 0
    """)
    return [account for (account,) in found.fetchall()]


def _compare_pieces(writer: Writer, rows: str) -> None:
    # The standard export sums before it rounds, so the two may differ by a micro for each amount.
    writer.db.execute(f"""
        create or replace table pieces as
        with sides as (
            select
                piece, is_detailed, count(*) as row_count, count(distinct export_time) as times,
                sum(cost + coalesce(list_sum(list_transform(credits, lambda credit: credit.amount)), 0)) as net,
                sum(1 + len(credits)) * 0.000001 as slack
            from ({rows}) group by all
        )
        select
            piece, standard.net - detailed.net as difference, abs(difference) > detailed.slack as differs,
            not (differs and (standard.row_count > detailed.row_count or standard.times > detailed.times))
                as detailed_counts
        from sides as detailed inner join sides as standard using (piece)
        where detailed.is_detailed and not standard.is_detailed
    """)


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
