"""A union of two tables, or a tool with one schema for both, gives the standard export an empty resource field.

Such rows count as detailed until the detailed export has the same cost for some hours of a SKU in a project.
"""

from collections.abc import Sequence

from meterhouse._internal.errors import MeterhouseError
from meterhouse._internal.sources.gcp.notes import Note, amended
from meterhouse._internal.sources.gcp.overlap import new_rows
from meterhouse._internal.sources.gcp.rows import Rows
from meterhouse._internal.sources.gcp.two_exports import accounts_of, is_among, piece_of
from meterhouse._internal.store.raw import RawFile
from meterhouse._internal.store.tables.gcp import BILLING, SET_ASIDE

_HAS_RESOURCE = "coalesce(resource_name, resource_global_name) is not null"
# The standard export sums before it rounds. A few micros are equal by chance, and so may one piece be.
_IS_SAME_COST = "abs(summed - in_detail) <= row_count * 0.000001 and abs(summed) > row_count * 0.0001"
_FEWEST_PIECES = 2


def sort_by_export(rows: Rows, delivered: Sequence[RawFile], is_declared: bool) -> list[list[RawFile]]:
    """One month of a delivery, as parts that are each of one export. It may also show stored rows to be standard."""
    if not Note.of(delivered[0]).is_detailed:
        return [list(delivered)]
    # DuckDB stops at the first rows that it finds, whichever engine loads the delivery.
    local = Rows(rows.writer)
    samples = {account: _hours_with_resources(local, delivered, account) for account in sorted(accounts_of(delivered))}
    for account, hours in () if is_declared else samples.items():
        _refuse_both_exports(local, delivered, account, hours)
    bare, detailed = _split(rows, delivered, [account for account, hours in samples.items() if not hours])

    raw, month = rows.writer.raw, delivered[0].month
    stored = [file for file in raw.files(BILLING, month) + raw.files(SET_ASIDE, month) if Note.of(file).is_detailed]
    in_doubt = [file for file in stored if Note.of(file).may_be_standard]
    if standard := _standard_among(rows, in_doubt, detailed):
        rows.writer.remove(standard)
        rows.writer.add(new_rows(rows, standard))
    standard = _standard_among(rows, bare, [file for file in stored if file not in in_doubt])
    return [part for part in (standard, detailed + [file for file in bare if file not in standard]) if part]


def _hours_with_resources(rows: Rows, files: Sequence[RawFile], account: str) -> list[str]:
    """The starts of a few rows that have a resource, as SQL."""
    found = rows.fetch(f"""
        select distinct usage_start_time from (
            select usage_start_time from {rows.of(files)} where {_HAS_RESOURCE} and {is_among(rows, [account])} limit 20
        ) order by all limit 3
    """)
    return [f"timestamp '{start}'" if start else "null" for (start,) in found]


def _refuse_both_exports(rows: Rows, files: Sequence[RawFile], account: str, hours: Sequence[str]) -> None:
    if not hours:
        return
    [(name, twice, pieces)] = rows.fetch(f"""
        select min(name), count(*) filter (where {_IS_SAME_COST}), count(*) filter (where abs(in_detail) > 0.01)
        from (
            select
                min(source_file) as name, count(*) as row_count,
                sum(cost) filter (where {_HAS_RESOURCE}) as in_detail,
                sum(cost) filter (where not ({_HAS_RESOURCE})) as summed
            from {rows.of(files)}
            where {is_among(rows, [account])} and ({" or ".join(f"usage_start_time = {hour}" for hour in hours)})
            group by {piece_of(rows, files)}
        )
    """)
    if twice >= max(_FEWEST_PIECES, pieces / 2):
        raise MeterhouseError(
            f"{name} has the costs of {account} both with and without their resources, as a union of the standard and "
            "the detailed export does.\nExport each table by itself. If it is all of the detailed one, add --detailed."
        )


def _split(rows: Rows, files: Sequence[RawFile], bare: Sequence[str]) -> tuple[list[RawFile], list[RawFile]]:
    """The rows of the accounts that have no resource at all, and the others."""
    if not bare:
        return [], list(files)
    without, others = list(files), []
    if set(bare) != accounts_of(files):
        indexes, is_bare = range(len(files)), is_among(rows, bare)
        without = rows.write_where(BILLING, files, indexes, lambda _: is_bare)
        others = rows.write_where(BILLING, files, indexes, lambda _: f"not ({is_bare})")
    return [amended(file, may_be_standard=True) for file in without], others


def _standard_among(rows: Rows, bare: Sequence[RawFile], detailed: Sequence[RawFile]) -> list[RawFile]:
    """The files of `bare` that have the sums of pieces for which `detailed` names resources, noted as standard."""
    if not accounts_of(bare) & accounts_of(detailed):
        return []
    piece = piece_of(rows, [*bare, *detailed])
    found = rows.fetch(f"""
        with
        bare as (select file_index, {piece} as piece, sum(cost) as summed from {rows.of(bare)} group by all),
        detailed as (
            select {piece} as piece, sum(cost) as in_detail, count(*) as row_count
            from {rows.of(detailed)} group by all having bool_or({_HAS_RESOURCE})
        )
        select file_index from bare inner join detailed using (piece) where {_IS_SAME_COST}
        group by file_index having count(*) >= {_FEWEST_PIECES}
    """)
    return [amended(bare[index], is_detailed=False, may_be_standard=False) for (index,) in sorted(found)]
