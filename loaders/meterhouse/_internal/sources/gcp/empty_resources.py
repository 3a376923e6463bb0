"""A union of two tables, or a tool with one schema for both, gives the standard export an empty resource field.

Such rows count as detailed until a delivery with resources has the same cost for an hour of a SKU in a project.
"""

from collections.abc import Sequence

from meterhouse._internal.sources.gcp.notes import Note, amended
from meterhouse._internal.sources.gcp.overlap import new_rows
from meterhouse._internal.sources.gcp.rows import Rows
from meterhouse._internal.sources.gcp.two_exports import accounts_of, is_among, piece_of
from meterhouse._internal.store.raw import RawFile
from meterhouse._internal.store.tables.gcp import BILLING, SET_ASIDE

_HAS_RESOURCE = "coalesce(resource_name, resource_global_name) is not null"


def sort_by_export(rows: Rows, delivered: Sequence[RawFile], is_declared: bool) -> list[list[RawFile]]:
    """One month of a delivery, as parts that are each of one export. It may also show stored rows to be standard."""
    if not Note.of(delivered[0]).is_detailed:
        return [list(delivered)]
    bare, detailed = ([], list(delivered)) if is_declared else _split(rows, delivered)
    raw, month = rows.writer.raw, delivered[0].month
    stored = [file for file in raw.files(BILLING, month) + raw.files(SET_ASIDE, month) if Note.of(file).is_detailed]
    in_doubt = [file for file in stored if Note.of(file).may_be_standard]
    if standard := _standard_among(rows, in_doubt, detailed):
        rows.writer.remove(standard)
        rows.writer.add(new_rows(rows, standard))
    standard = _standard_among(rows, bare, [file for file in stored if file not in in_doubt])
    return [part for part in (standard, detailed + [file for file in bare if file not in standard]) if part]


def _split(rows: Rows, files: Sequence[RawFile]) -> tuple[list[RawFile], list[RawFile]]:
    """The rows of the accounts that have no resource at all, and the others."""
    accounts = sorted(accounts_of(files))
    # DuckDB stops at the first row that it finds.
    local = Rows(rows.writer)
    select = f"select 1 from {local.of(files)} where {_HAS_RESOURCE}"
    bare = [one for one in accounts if not local.fetch(f"{select} and {is_among(local, [one])} limit 1")]
    if not bare:
        return [], list(files)
    without, others = list(files), []
    if bare != accounts:
        indexes, is_bare = range(len(files)), is_among(rows, bare)
        without = rows.write_where(BILLING, files, indexes, lambda _: is_bare)
        others = rows.write_where(BILLING, files, indexes, lambda _: f"not ({is_bare})")
    return [amended(file, may_be_standard=True) for file in without], others


def _standard_among(rows: Rows, bare: Sequence[RawFile], detailed: Sequence[RawFile]) -> list[RawFile]:
    """The files of `bare` that have the sum of a piece for which `detailed` names resources, noted as standard."""
    if not accounts_of(bare) & accounts_of(detailed):
        return []
    piece = piece_of(rows, [*bare, *detailed])
    found = rows.fetch(f"""
        with
        summed as (select file_index, {piece} as piece, sum(cost) as cost from {rows.of(bare)} group by all),
        in_detail as (
            select {piece} as piece, sum(cost) as cost, count(*) * 0.000001 as slack
            from {rows.of(detailed)} group by all having bool_or({_HAS_RESOURCE})
        )
        select distinct summed.file_index
        from summed inner join in_detail on summed.piece = in_detail.piece
        where abs(summed.cost - in_detail.cost) <= in_detail.slack and abs(summed.cost) > 100 * in_detail.slack
    """)
    return [amended(bare[index], is_detailed=False, may_be_standard=False) for (index,) in sorted(found)]
