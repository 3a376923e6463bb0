"""Merges small files, so that loading every hour does not slow every later scan."""

from collections import defaultdict

from meterhouse.sources.gcp._notes import Note, write_like
from meterhouse.warehouse._raw import RawFile
from meterhouse.warehouse._tables import RawTable
from meterhouse.warehouse._writer import Writer

SMALL_ROWS = 50_000
MAX_SMALL_FILES = 8


def compact(writer: Writer, table: RawTable, month: str) -> None:
    alike: dict[object, list[RawFile]] = defaultdict(list)
    for file in writer.raw.files(table, month):
        if file.rows < SMALL_ROWS:
            alike[Note.of(file).is_detailed, *Note.of(file).absent].append(file)
    for files in alike.values():
        if len(files) > MAX_SMALL_FILES:
            writer.add(write_like(writer, table, writer.raw.select(table, files), files[0]))
            writer.remove(files)
