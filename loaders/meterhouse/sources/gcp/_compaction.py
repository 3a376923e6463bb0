"""Merges small files, so that loading every hour does not slow every later scan."""

from collections import defaultdict

from meterhouse.sources.gcp._notes import Note
from meterhouse.sources.gcp._rows import Rows
from meterhouse.warehouse._raw import RawFile
from meterhouse.warehouse._tables import RawTable

SMALL_ROWS = 50_000
MAX_SMALL_FILES = 8


def compact(rows: Rows, table: RawTable, month: str) -> None:
    alike: dict[object, list[RawFile]] = defaultdict(list)
    for file in rows.writer.raw.files(table, month):
        if file.rows < SMALL_ROWS:
            alike[Note.of(file).is_detailed, *Note.of(file).absent].append(file)
    for files in alike.values():
        if len(files) > MAX_SMALL_FILES:
            rows.writer.add(rows.merge(table, files))
            rows.writer.remove(files)
