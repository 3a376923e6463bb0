"""What a delivery says of one account's month, and how two such statements compare."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from meterhouse._internal.sources.restated.format import ExportFormat
from meterhouse._internal.store.raw import RawFile
from meterhouse._internal.store.tables.cloud import LINEAGE
from meterhouse._internal.store.writer import Writer


class Key(NamedTuple):
    provider: str
    account: str
    month: str
    export_name: str
    is_amortized: bool

    def __str__(self) -> str:
        return f"{self.month} of the {self.provider} account {self.account}"


@dataclass
class Statement:
    key: Key
    files: list[RawFile]

    @property
    def name(self) -> str:
        return str(self.files[0].meta["delivery"])

    @property
    def rows(self) -> int:
        return sum(file.rows for file in self.files)

    @property
    def submitted_at(self) -> str | None:
        return max((time for file in self.files if (time := file.meta["submitted_at"])), default=None)

    def has(self, flag: str) -> bool:
        return any(file.meta.get(flag) for file in self.files)

    def mark(self, flag: str, value: object) -> None:
        for file in self.files:
            file.meta[flag] = value

    def restated_by(self, new: "Statement") -> "Statement | None":
        """The part that `new` speaks of again.

        Azure exports calendar months, so a billing period from the 15th comes in two deliveries that add up.
        """
        files = self.files
        if new.has("is_mid_month"):
            first, last = _months(new.files)
            files = [file for file in files if _months([file])[0] <= last and first <= _months([file])[1]]
        return Statement(self.key, files) if files else None


def _months(files: list[RawFile]) -> tuple[str, str]:
    return min(str(file.first_time) for file in files)[:7], max(str(file.last_time) for file in files)[:7]


def statements(files: Iterable[RawFile]) -> dict[Key, Statement]:
    grouped = defaultdict(list)
    for file in files:
        meta = file.meta
        key = Key(meta["provider"], meta["account"], str(file.month), meta["export_name"], meta["is_amortized"])
        grouped[key].append(file)
    return {key: Statement(key, its_files) for key, its_files in sorted(grouped.items())}


class Comparer:
    """Asks about the rows of statements of one format."""

    def __init__(self, writer: Writer, form: ExportFormat) -> None:
        self._writer = writer
        self._form = form
        self.day = f"cast({form.usage} as date)"
        columns = ", ".join(f'"{name}"' for name in form.table.columns if name not in LINEAGE)
        # As text, since the hash of a row is blind to some changes that cancel out between its columns.
        self._row_hash = f"hash(cast(row({columns}) as varchar))"

    def rows(self, statement: Statement) -> str:
        return self._writer.raw.select(self._form.table, statement.files)

    def query(self, columns: str, statement: Statement) -> list[tuple[Any, ...]]:
        return self._writer.db.execute(f"select {columns} from ({self.rows(statement)})").fetchall()

    def distinct(self, value: str, statement: Statement) -> set[Any]:
        return {found for (found,) in self.query(f"distinct {value}", statement) if found is not None}

    def is_same(self, old: Statement, new: Statement) -> bool:
        if old.files == new.files or old.rows != new.rows:
            return old.rows == new.rows
        digest = f"sum({self._row_hash})"
        return all(self.query(value, old) == self.query(value, new) for value in (f"sum({self._form.cost})", digest))

    def has_same_costs(self, old: Statement, new: Statement) -> bool:
        """For each sub account and day."""
        sums = f"select sub_account_key, {self.day}, sum({self._form.cost})"
        then, now = (
            set(self._writer.db.execute(f"{sums} from ({self.rows(each)}) group by all").fetchall())
            for each in (old, new)
        )
        return then == now

    def progress(self, statement: Statement) -> list[Any]:
        """A later run's is no less. A fee may have its invoice id long before the month's usage has."""
        ids = f"count({self._form.invoice_id})"
        columns = f"cast(max({self._form.usage}) as varchar), 2 * {ids} > count(*), {ids} > 0"
        return list(self.query(columns, statement)[0])

    def only_adds(self, old: Statement, new: Statement) -> bool:
        """Whether `new` has more rows, among them each cost of `old` with its time, sub account and tags."""
        tags = f"list_sort(nullif(map_entries({self._form.tags}), []))"
        columns = f"{self._form.usage}, sub_account_key, {tags}, {self._form.cost}"
        then, now = (f"select {columns} from ({self.rows(each)})" for each in (old, new))
        return new.rows > old.rows and not self._writer.db.execute(f"from ({then} except all {now}) limit 1").fetchall()

    def only_gains_tags(self, old: Statement, new: Statement) -> bool:
        """Whether each tag is on the same cost of each sub account and day, if `old` has a tag of that name at all."""

        def sums(statement: Statement) -> set[tuple[Any, ...]]:
            tagged = f"select *, unnest(map_entries({self._form.tags})) as tag from ({self.rows(statement)})"
            columns = f"tag.key, tag.value, sub_account_key, {self.day}, sum({self._form.cost})"
            return set(self._writer.db.execute(f"select {columns} from ({tagged}) group by all").fetchall())

        then = sums(old)
        names = {name for name, *_ in then}
        return then == {found for found in sums(new) if found[0] in names}

    def is_part(self, part: Statement, whole: Statement) -> bool:
        """Whether it has fewer rows, and none of its own."""
        if part.rows >= whole.rows:
            return False
        own, others = (f"select {self._row_hash} from ({self.rows(each)})" for each in (part, whole))
        return not self._writer.db.execute(f"from ({own} except all {others}) limit 1").fetchall()

    def is_rounded_copy(self, copy: Statement, original: Statement) -> bool:
        """Whether its rows are the original's, each with the cost cut to the fewer places that a spreadsheet shows."""
        if copy.rows != original.rows or copy.files == original.files or copy.has("has_manifest"):
            return False
        cost, place = self._form.cost, f"{self._form.usage}, sub_account_key"
        ordered = f"select {place}, {cost} as cost, row_number() over (order by {place}, {cost}) as number"
        [(is_rounded,)] = self._writer.db.execute(f"""
            select bool_and(
                (copy.{self._form.usage}, copy.sub_account_key)
                    is not distinct from (original.{self._form.usage}, original.sub_account_key)
                and 2 * abs(copy.cost - original.cost)
                    <= pow(0.1, greatest(2, length(split_part(rtrim(cast(copy.cost as varchar), '0'), '.', 2))))
            ) and bool_or(copy.cost <> original.cost)
            from ({ordered} from ({self.rows(copy)})) as copy
            inner join ({ordered} from ({self.rows(original)})) as original using (number)
        """).fetchall()
        return bool(is_rounded)

    def lost_hours(self, old: Statement, new: Statement) -> set[datetime]:
        """The hours in which a row of `old` starts, and which no row of `new` covers within the day that it starts."""
        start = f"date_trunc('hour', {self._form.usage})"
        end = f"least(coalesce({self._form.usage_end}, {start}), {start} + interval 1 day)"
        hours = "unnest(range(first, greatest(last, first + interval 1 hour), interval 1 hour))"
        spans = f"select distinct {start} as first, {end} as last from ({self.rows(new)})"
        covered = {hour for (hour,) in self._writer.db.execute(f"select distinct {hours} from ({spans})").fetchall()}
        return self.distinct(start, old) - covered

    def line_references(self, statement: Statement) -> str:
        """SQL for its rows with the column `line`, which is the same for one line in any two increments."""
        reference = f"""regexp_extract(other_columns, '(?i)"{self._form.line_reference}":"([^"]*)"', 1)"""
        parts = f"{reference}, {self._form.usage}, sub_account_key, resource_id, sku_id, {', '.join(self._form.keys)}"
        line = f"json_array({parts}, if({reference} <> '', null, {self._form.cost}))"
        added = f"{reference} <> '' as has_reference, cast({line} as varchar) as line"
        return f"select *, {added} from ({self.rows(statement)})"

    def keyed_by_line(self, statement: Statement) -> str:
        """SQL for its rows, with keys that do not depend on which increment brought a line."""
        copy = "row_number() over (partition by line order by row_key)"
        key = f"cast(md5_number_lower(line || {copy}) >> 1 as bigint)"
        return f"select * replace ({key} as row_key) from ({self.line_references(statement)})"
