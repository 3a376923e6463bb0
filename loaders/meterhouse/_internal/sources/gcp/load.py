"""One load: all of its deliveries count, or none."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from uuid import uuid4

from meterhouse._internal import clock
from meterhouse._internal.sources.cloud_loads import record_loads
from meterhouse._internal.sources.gcp.compaction import compact
from meterhouse._internal.sources.gcp.empty_resources import sort_by_export
from meterhouse._internal.sources.gcp.notes import Note, amended
from meterhouse._internal.sources.gcp.overlap import new_rows
from meterhouse._internal.sources.gcp.reader import BILLING_EXPORT, Export, read_file
from meterhouse._internal.sources.gcp.rows import Rows
from meterhouse._internal.sources.gcp.snapshots import add_prices
from meterhouse._internal.sources.gcp.two_exports import choose_between_exports
from meterhouse._internal.sources.intake import PlainFile
from meterhouse._internal.store.raw import RawFile
from meterhouse._internal.store.tables.gcp import SET_ASIDE
from meterhouse._internal.store.writer import Writer


@dataclass
class Loaded:
    """`months` are those that gained rows."""

    rows: int = 0
    new_rows: int = 0
    months: set[str] = field(default_factory=set)
    accounts: set[str] = field(default_factory=set)

    def __str__(self) -> str:
        months = f" ({', '.join(sorted(self.months))})" if self.months else ""
        return f"Read {self.rows:,} rows; {self.new_rows:,} are new{months}."


class Load:
    def __init__(self, writer: Writer, export: Export, rows: Rows | None = None) -> None:
        self.loaded = Loaded()
        self._writer = writer
        self._export = export
        self._rows = rows or Rows(writer)
        self.lineage = {"loaded_at": clock.now(), "load_id": uuid4().hex}
        self._changed_months: set[str] = set()

    def read(self, file: PlainFile, modified: datetime | None) -> list[RawFile]:
        lineage = self.lineage | {"source_file": file.name, "source_modified_at": modified}
        return read_file(self._writer, self._export, file, lineage)

    def deliver(self, files: Sequence[RawFile], is_detailed: bool = False) -> None:
        """Adds what is new in one delivery. If any shard is of the detailed export, all are."""
        has_resources = is_detailed or any(Note.of(file).is_detailed for file in files)
        by_month = defaultdict(list)
        for file in files:
            by_month[file.month or ""].append(amended(file, is_detailed=has_resources))
            self.loaded.rows += file.rows
            self.loaded.accounts.update(Note.of(file).accounts)
        for month, delivered in by_month.items():
            if count := self._add(delivered, is_detailed):
                self.loaded.new_rows += count
                self.loaded.months.add(month)
                self._changed_months.add(month)

    def mark_loaded(self, accounts: Iterable[str]) -> None:
        """Records that these billing accounts were read to their end today, whether or not anything was new."""
        if self._export is BILLING_EXPORT:
            record_loads(self._writer, [("gcp", account, None, None) for account in sorted(set(accounts))])

    def commit(self) -> None:
        for month in sorted(self._changed_months):
            if self._export is BILLING_EXPORT:
                choose_between_exports(self._rows, month)
                compact(self._rows, SET_ASIDE, month)
            compact(self._rows, self._export.table, month)
        self._changed_months.clear()
        self._writer.commit()

    def _add(self, delivered: Sequence[RawFile], is_declared: bool) -> int:
        if self._export is not BILLING_EXPORT:
            return sum(add_prices(self._writer, file) for file in delivered)
        count = 0
        for of_one_export in sort_by_export(self._rows, delivered, is_declared):
            files = new_rows(self._rows, of_one_export)
            self._writer.add(files)
            count += sum(file.rows for file in files)
        return count
