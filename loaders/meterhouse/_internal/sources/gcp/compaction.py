"""Merges small files, so that loading every hour does not slow every later scan."""

from collections import defaultdict
from dataclasses import replace

from meterhouse._internal.sources.gcp.notes import Note
from meterhouse._internal.sources.gcp.rows import Rows
from meterhouse._internal.store.raw import RawFile
from meterhouse._internal.store.tables import RawTable

SMALL_ROWS = 50_000
MAX_SMALL_FILES = 8


def compact(rows: Rows, table: RawTable, month: str) -> None:
    """This load's rows stay apart from earlier ones, which a build has summed already."""
    alike: dict[object, list[RawFile]] = defaultdict(list)
    for file in rows.writer.raw.files(table, month):
        if file.rows < SMALL_ROWS:
            alike[rows.writer.is_new(file), Note.of(file).form].append(file)
    for files in alike.values():
        if len(files) > MAX_SMALL_FILES:
            merged = rows.merge(table, files)
            sources = [file.path for file in files] if len(merged) == 1 else []
            rows.writer.add(replace(file, made_of=sources) for file in merged)
            rows.writer.remove(files)
