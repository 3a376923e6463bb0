"""Stored rows on Spark. Executors read and write them, and only counts and time spans reach this process."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from functools import cached_property
from typing import Any
from uuid import uuid4

from pyspark.sql import DataFrame, SparkSession

from meterhouse._internal.settings.spark import SparkSettings
from meterhouse._internal.sources.gcp.notes import Form, Note, noted, span_columns
from meterhouse._internal.sources.gcp.rows import Rows, RowTest
from meterhouse._internal.spark.files import hadoop_path, spark_literal, spark_schema, spark_type
from meterhouse._internal.spark.session import open_spark
from meterhouse._internal.sql import Record, identifier
from meterhouse._internal.store.raw import RawFile
from meterhouse._internal.store.tables import RawTable
from meterhouse._internal.store.tables.gcp import BILLING, Field
from meterhouse._internal.store.writer import Writer


class SparkRows(Rows):
    usage_hour = "unix_millis(cast(usage_start_time as timestamp_ltz)) div 3600000"
    credit_count = "cardinality(credits)"
    credit_sum = "aggregate(credits, cast(0 as decimal(38, 6)), (total, credit) -> total + coalesce(credit.amount, 0))"

    def __init__(self, writer: Writer, settings: SparkSettings, stack: ExitStack) -> None:
        super().__init__(writer)
        self._settings = settings
        self._stack = stack

    @cached_property
    def spark(self) -> SparkSession:
        """A scheduled load that finds nothing new starts no session."""
        return self._stack.enter_context(open_spark(self._settings, self.writer.scratch))

    def numbered(self, frame: DataFrame, file_names: Sequence[str]) -> str:
        """The name of a view of the frame's rows, with `file_index` and `file_row_number`."""
        view = f"rows_{uuid4().hex}"
        # A file's name is given as in a URL, where a plus is a plus.
        name = "url_decode(replace(_metadata.file_name, '+', '%2B')) as file_name_"
        frame.selectExpr("*", name, "_metadata.row_index as file_row_number").createTempView(f"{view}_read")
        indexes = ", ".join(f"({index}, {spark_literal(name)})" for index, name in enumerate(file_names))
        self.spark.sql(f"""
            select
                /*+ broadcast(files) */ found.* except (file_name_),
                coalesce(files.file_index, raise_error(file_name_ || ' was read, but not named')) as file_index
            from {view}_read as found
            left join (values {indexes}) as files (file_index, name) on found.file_name_ = files.name
        """).createTempView(view)
        return view

    def of(self, files: Sequence[RawFile]) -> str:
        paths = [self.writer.raw.warehouse / file.path for file in files]
        return self.numbered(self._read(map(hadoop_path, paths)), [path.name for path in paths])

    def fetch(self, select: str) -> Sequence[tuple[Any, ...]]:
        return [tuple(row) for row in self.spark.sql(select).collect()]

    def keep(self, name: str, select: str) -> None:
        folder, frame = self.writer.scratch / uuid4().hex, self.spark.sql(select)
        frame.write.parquet(f"file:{folder}")
        self.spark.read.schema(frame.schema).parquet(hadoop_path(folder)).createOrReplaceTempView(name)

    def write_where(
        self, table: RawTable, files: Sequence[RawFile], indexes: Iterable[int], test: RowTest
    ) -> list[RawFile]:
        alike: dict[Form, list[int]] = defaultdict(list)
        for index in indexes:
            alike[Note.of(files[index]).form].append(index)
        written = []
        for form, chosen in alike.items():
            where = f"file_index in ({', '.join(map(str, chosen))})"
            select = f"select /*+ rebalance */ * from {self.of(files)} where {where} and {test('file_index')}"
            written += self.write(table, select, form)
        return written

    def merge(self, table: RawTable, files: Sequence[RawFile]) -> list[RawFile]:
        return self.write_where(table, files, range(len(files)), lambda _: "true")

    def write(self, table: RawTable, select: str, form: Form) -> list[RawFile]:
        """Each task writes a file for each month that it has rows of. The files are part of nothing yet."""
        folder = self.writer.scratch / uuid4().hex
        columns = [
            f"cast({identifier(n)} as {spark_type(kind)}) as {identifier(n)}" for n, kind in table.columns.items()
        ]
        rows = self.spark.sql(f"select {', '.join(columns)}, month as stored_month from ({select})")
        rows.write.partitionBy("stored_month").parquet(f"file:{folder}")
        if not any(folder.glob("*/part-*.parquet")):
            return []
        self._read([hadoop_path(folder)]).selectExpr("*", "_metadata.file_name").createOrReplaceTempView("written")
        spans: dict[tuple[str, str], list[Record]] = defaultdict(list)
        for span in self.spark.sql(f"""
            select
                month, file_name, count(*) as row_count, {span_columns(table)},
                min({table.time_column}) as earliest, max({table.time_column}) as latest
            from written group by all
        """).collect():
            spans[span.month, span.file_name].append(span.asDict())
        files = []
        for (month, name), its_spans in sorted(spans.items()):
            times = [str(span[end]) for span in its_spans for end in ("earliest", "latest") if span[end]]
            path, count = folder / f"stored_month={month}" / name, sum(span["row_count"] for span in its_spans)
            file = self.writer.adopt(table, path, month, count, (min(times, default=None), max(times, default=None)))
            files.append(noted(table, file, its_spans, form))
        return files

    def literal(self, text: str) -> str:
        return spark_literal(text)

    def as_text(self, values: Iterable[str]) -> str:
        return f"to_json(array({', '.join(f'cast({value} as string)' for value in values)}))"

    def hash(self, fields: Iterable[Field]) -> str:
        """Spark's own hashes skip a null, so that (a, null) would meet (null, a)."""
        return f"xxhash64({self.as_text(self._canonical(field, identifier(field.column)) for field in fields)})"

    def _canonical(self, field: Field, sql: str) -> str:
        if field.items:
            members = self.as_text(self._canonical(item, f"item.{identifier(item.column)}") for item in field.items)
            return f"array_join(array_sort(transform({sql}, item -> {members})), '')"
        return f"cast(cast({sql} as string) as double)" if field.column.startswith("exported_") else sql

    def _read(self, paths: Iterable[str]) -> DataFrame:
        return self.spark.read.schema(spark_schema(BILLING.columns)).parquet(*paths)
