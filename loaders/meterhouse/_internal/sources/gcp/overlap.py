"""Of each distinct row, the warehouse keeps the highest count that any one delivery held."""

from collections.abc import Mapping, Sequence

from meterhouse._internal.sources.gcp.copies import find_copies
from meterhouse._internal.sources.gcp.notes import Note
from meterhouse._internal.sources.gcp.rows import Rows
from meterhouse._internal.sql import literal
from meterhouse._internal.store.raw import RawFile
from meterhouse._internal.store.tables.gcp import BILLING, IDENTITY_FIELDS, NEWER_FIELDS, SET_ASIDE


def new_rows(rows: Rows, delivered: Sequence[RawFile]) -> list[RawFile]:
    """The copies by which one month of a delivery exceeds what is stored of the same export.

    A stored row gives way to one that says the same and more: with its credits, or with all its digits.
    """
    stored = _overlapping(rows, delivered)
    if not stored:
        return list(delivered)
    if without_credits := [file for file in stored if _on_credits(file) < min(map(_on_credits, delivered))]:
        _drop_known(rows, without_credits, find_known(rows, without_credits, delivered))
    # What a spreadsheet has saved is small enough for DuckDB, whichever engine loads the delivery.
    local = Rows(rows.writer)
    stored = _overlapping(rows, delivered)
    _drop_known(local, stored, find_copies(local, stored, delivered, if_coarser=True))
    stored = _overlapping(rows, delivered)
    unknown = _unknown(local, delivered, find_copies(local, delivered, stored, if_coarser=False))
    if not unknown or not stored:
        return unknown
    return _unknown(rows, unknown, find_known(rows, unknown, stored))


def _on_credits(file: RawFile) -> int:
    """How much it says of credits: nothing, that all are null, or what they are."""
    note = Note.of(file)
    return int(note.has_null_credits) if "credits" in note.absent else 2


def _overlapping(rows: Rows, delivered: Sequence[RawFile]) -> list[RawFile]:
    notes = [Note.of(file) for file in delivered]
    month = delivered[0].month
    return [
        file
        for file in rows.writer.raw.files(BILLING, month) + rows.writer.raw.files(SET_ASIDE, month)
        if any(note.is_detailed == Note.of(file).is_detailed and note.overlaps(Note.of(file)) for note in notes)
    ]


def _unknown(rows: Rows, files: Sequence[RawFile], known: Mapping[int, int]) -> list[RawFile]:
    partly_known = [index for index, count in known.items() if count < files[index].rows]
    untouched = [file for index, file in enumerate(files) if index not in known]
    return untouched + rows.write_where(BILLING, files, partly_known, lambda index: f"not {is_known(index)}")


def _drop_known(rows: Rows, stored: Sequence[RawFile], known: Mapping[int, int]) -> None:
    """What is left of a file counts until the load chooses between the two exports again."""
    if known:
        rest = _unknown(rows, stored, known)
        rows.writer.remove(stored)
        rows.writer.add(rest)


def is_known(index: str) -> str:
    """Whether a row of the file with this index is in the table that `find_known` fills."""
    return f"exists (select 1 from known where file = {index} and place = file_row_number)"


def find_known(rows: Rows, delivered: Sequence[RawFile], stored: Sequence[RawFile]) -> dict[int, int]:
    """Fills the table `known` with the delivered rows that are stored already, and counts them by file."""
    sides = [[Note.of(file) for file in files] for files in (delivered, stored)]
    # A column that one side never had cannot tell two rows apart.
    absent = {column for notes in sides for note in notes for column in note.absent}
    first = max(min(note.first for note in notes) for notes in sides)
    last = min(max(note.last for note in notes) for notes in sides)
    exported = "coalesce(export_time, timestamp '1970-01-01')"
    if "export_time" in absent:
        exported = literal(first)
    identity, variant = (
        rows.hash(field for field in fields if field.column not in absent) for fields in (IDENTITY_FIELDS, NEWER_FIELDS)
    )

    def keys(files: Sequence[RawFile]) -> str:
        # The cost and the time stand beside the hash, so that a collision needs equal values of both as well.
        return f"""
            select
                file_index as file, file_row_number as place, cost, {exported} as exported,
                {identity} as identity, {variant} as variant
            from {rows.of(files)} where {exported} between {literal(first)} and {literal(last)}"""

    # Where copies differ in a newer field, those that equal a stored row in it too are the first to count as known.
    known = f"""
        with
        stored as (select cost, exported, identity, variant, count(*) as copies from ({keys(stored)}) group by all),
        totals as (select cost, exported, identity, sum(copies) as total from stored group by all),
        matched as (
            select
                file, place, cost, exported, identity, total,
                row_number() over (partition by cost, exported, identity, variant order by file, place)
                    <= coalesce(copies, 0) as is_equal
            from ({keys(delivered)})
            inner join totals using (cost, exported, identity)
            left join stored using (cost, exported, identity, variant)
        )
        select file, place from matched
        qualify row_number() over (partition by cost, exported, identity order by is_equal desc, file, place) <= total
    """
    rows.keep("known", known)
    return dict(rows.fetch("select file, count(*) from known group by file order by file"))
