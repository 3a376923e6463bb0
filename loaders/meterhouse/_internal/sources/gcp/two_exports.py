"""The standard and the detailed export describe the same cost, so only one of them counts for any piece of it.

A piece is an hour of one SKU in one project. The detailed export counts wherever it has rows, unless the standard one
has seen more of the piece: their sums differ, and it has more rows or more export times. The choice depends only on
what is stored, not on the order of loading.
"""

import logging
from collections.abc import Sequence

from meterhouse._internal.sources.gcp.notes import Note
from meterhouse._internal.sources.gcp.overlap import find_known, is_known
from meterhouse._internal.sources.gcp.rows import Rows
from meterhouse._internal.store.raw import RawFile
from meterhouse._internal.store.tables.gcp import BILLING, SET_ASIDE

logger = logging.getLogger(__name__)

_PIECE = {
    **{column: column for column in ("billing_account_id", "currency", "project_id", "service_id", "sku_id")},
    "cost_type": "lower(cost_type)",
}


def choose_between_exports(rows: Rows, month: str) -> None:
    """Moves rows between the table that counts and the one that does not."""
    stored = rows.writer.raw.files(BILLING, month) + rows.writer.raw.files(SET_ASIDE, month)
    standard, detailed = ([file for file in stored if Note.of(file).is_detailed == kind] for kind in (False, True))
    if not accounts_of(standard) & accounts_of(detailed):
        return
    files = standard + detailed
    piece = piece_of(rows, files)
    both = f"select *, {piece} as piece, file_index >= {len(standard)} as is_detailed from {rows.of(files)}"
    of_one_export = _accounts_of_one_export(rows, both)
    _compare_pieces(rows, f"{both} where not {is_among(rows, of_one_export)}")
    if of_one_export:
        find_known(rows, standard, detailed)

    def counts(index: str) -> str:
        is_detailed = f"({index} >= {len(standard)})"
        test = f"not exists (select 1 from pieces where piece = {piece} and detailed_counts <> {is_detailed})"
        return f"{test} and not ({is_among(rows, of_one_export)} and {is_known(index)})" if of_one_export else test

    verdicts = rows.fetch(f"select distinct file_index, {counts('file_index')} from {rows.of(files)}")
    misfiled = sorted({index for index, does_count in verdicts if does_count != (files[index].table == BILLING.name)})
    rows.writer.remove(files[index] for index in misfiled)
    rows.writer.add(rows.write_where(BILLING, files, misfiled, counts))
    rows.writer.add(rows.write_where(SET_ASIDE, files, misfiled, lambda index: f"not ({counts(index)})"))
    _report(rows, month)


def piece_of(rows: Rows, files: Sequence[RawFile]) -> str:
    """A column that a file lacks cannot tell the pieces of its own accounts apart."""
    parts = []
    for name, sql in (_PIECE | {"usage_start_time": rows.usage_hour}).items():
        lacking = sorted(accounts_of([file for file in files if name in Note.of(file).absent]))
        parts.append(f"case when not ({is_among(rows, lacking)}) then {sql} end" if lacking else sql)
    return rows.as_text(parts)


def accounts_of(files: Sequence[RawFile]) -> set[str]:
    return {account for file in files for account in Note.of(file).accounts}


def is_among(rows: Rows, accounts: Sequence[str]) -> str:
    return f"billing_account_id in ({', '.join(map(rows.literal, accounts))})" if accounts else "false"


def _accounts_of_one_export(rows: Rows, select: str) -> list[str]:
    """Rows without any resource are of one export, whichever files have an empty field for it, if times are shared."""
    found = rows.fetch(f"""
        select billing_account_id
        from (
            select
                billing_account_id, export_time, count(distinct is_detailed) = 2 as is_shared,
                count(coalesce(resource_name, resource_global_name)) as resources
            from ({select}) group by all
        )
        group by all having bool_or(is_shared) and sum(resources) = 0
    """)
    return [account for (account,) in found]


def _compare_pieces(rows: Rows, select: str) -> None:
    # The standard export sums before it rounds, so the two may differ by a micro for each amount.
    pieces = f"""
        with sides as (
            select
                piece, is_detailed, count(*) as row_count, count(distinct export_time) as times,
                sum(cost + {rows.credit_sum}) as net,
                sum(1 + {rows.credit_count}) * 0.000001 as slack
            from ({select}) group by all
        )
        select
            piece, standard.net - detailed.net as difference, abs(difference) > detailed.slack as differs,
            not (differs and (standard.row_count > detailed.row_count or standard.times > detailed.times))
                as detailed_counts
        from sides as detailed inner join sides as standard using (piece)
        where detailed.is_detailed and not standard.is_detailed
    """
    rows.keep("pieces", pieces)


def _report(rows: Rows, month: str) -> None:
    [(shared, differing, difference)] = rows.fetch(
        "select count(*), count(*) filter (where differs), sum(difference) filter (where differs) from pieces"
    )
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
