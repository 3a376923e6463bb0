"""Of each distinct row, the warehouse keeps the highest count that any one delivery held."""

from collections.abc import Iterable, Sequence

from meterhouse.sources.gcp._notes import Note, write_like
from meterhouse.warehouse._raw import RawFile
from meterhouse.warehouse._sql import file_list, identifier, literal
from meterhouse.warehouse._tables.gcp import BILLING, IDENTITY_FIELDS, NEWER_FIELDS, SET_ASIDE, Field
from meterhouse.warehouse._writer import Writer


def new_rows(writer: Writer, delivered: Sequence[RawFile]) -> list[RawFile]:
    """The copies by which one month of a delivery exceeds what is stored of the same export."""
    notes = [Note.of(file) for file in delivered]
    month = delivered[0].month
    stored = [
        file
        for file in writer.raw.files(BILLING, month) + writer.raw.files(SET_ASIDE, month)
        if any(note.is_detailed == Note.of(file).is_detailed and note.overlaps(Note.of(file)) for note in notes)
    ]
    if not stored:
        return list(delivered)
    known = find_known(writer, delivered, stored)
    files = []
    for index, file in enumerate(delivered):
        if index not in known:
            files.append(file)
        elif known[index] < file.rows:
            is_new = f"file_row_number not in (select place from known where file = {index})"
            files += write_like(writer, BILLING, f"select * from {rows_of(writer, [file])} where {is_new}", file)
    return files


def find_known(writer: Writer, delivered: Sequence[RawFile], stored: Sequence[RawFile]) -> dict[int, int]:
    """Fills the table `known` with the delivered rows that are stored already, and counts them by file."""
    sides = [[Note.of(file) for file in files] for files in (delivered, stored)]
    # A column that one side never had cannot tell two rows apart.
    absent = {column for notes in sides for note in notes for column in note.absent}
    first = max(min(note.first for note in notes) for notes in sides)
    last = min(max(note.last for note in notes) for notes in sides)
    exported = "coalesce(export_time, timestamp '1970-01-01')"
    if "export_time" in absent:
        exported = literal(first)

    def keys(files: Sequence[RawFile]) -> str:
        # The cost and the time stand beside the hash, so that a collision needs equal values of both as well.
        return f"""
            select
                file_index as file, file_row_number as place, cost, {exported} as exported,
                {_hash(IDENTITY_FIELDS, absent)} as identity, {_hash(NEWER_FIELDS, absent)} as variant
            from {rows_of(writer, files)} where exported between {literal(first)} and {literal(last)}"""

    # Where copies differ in a newer field, those that equal a stored row in it too are the first to count as known.
    writer.db.execute(f"""
        create or replace table known as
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
    """)
    return dict(writer.db.execute("select file, count(*) from known group by file").fetchall())


def rows_of(writer: Writer, files: Iterable[RawFile]) -> str:
    """Unlike `RawStore.select`, this leaves `file_row_number` and `file_index` within reach."""
    return f"read_parquet({file_list(writer.raw.warehouse / file.path for file in files)}, hive_partitioning = false)"


def _hash(fields: Sequence[Field], absent: set[str]) -> str:
    values = [_canonical(field, identifier(field.column)) for field in fields if field.column not in absent]
    return "hash(0" + "".join(f", hash({value})" for value in values) + ")"


def _canonical(field: Field, sql: str) -> str:
    """The order of a list means nothing, and 1.1000000000000001 is only another spelling of the FLOAT64 1.1."""
    if field.kind == "labels":
        return f"list_sum(list_transform(map_entries({sql}), lambda label: hash(hash(label.key), hash(label.value))))"
    if field.kind == "records":
        items = ", ".join(f"hash({_canonical(item, f'item.{identifier(item.column)}')})" for item in field.items)
        return f"list_sum(list_transform({sql}, lambda item: hash({items})))"
    return f"cast(cast({sql} as varchar) as double)" if field.column.startswith("exported_") else sql
