"""Reads all shards of an extract at once, where they lie, or refuses them with the file, the row and the cause."""

import re
from collections.abc import Sequence
from pathlib import Path

from pyspark.sql import types

from meterhouse._internal.errors import MeterhouseError
from meterhouse._internal.sources.gcp import shapes
from meterhouse._internal.sources.gcp.load import Load
from meterhouse._internal.sources.gcp.notes import Note
from meterhouse._internal.sources.gcp.projection import Projection
from meterhouse._internal.sources.gcp.reader import (
    BILLING_EXPORT,
    MEND_THE_ROW,
    bad_row,
    check_kind,
    form_of,
    warn_without_credits,
)
from meterhouse._internal.sources.gcp.spark.dialect import ONLY_ON_DUCKDB, SparkDialect
from meterhouse._internal.sources.gcp.spark.rows import SparkRows
from meterhouse._internal.sources.intake import Location
from meterhouse._internal.spark.files import duckdb_type, hadoop_path, spark_literal
from meterhouse._internal.spark.session import SPARK_FAILURES, cause_of
from meterhouse._internal.sql import identifier
from meterhouse._internal.store.raw import RawFile

_BAD_ROW = "bad row "
_USE_DUCKDB = "Load it without --target spark."


def deliver_on_spark(rows: SparkRows, load: Load, delivery: Sequence[Location], is_detailed: bool) -> list[str]:
    """Returns the billing accounts that the delivery holds."""
    shards = [shard for shard in delivery if shard.size or len(delivery) == 1]
    for shard in shards:
        if shard.read_start(4) != b"PAR1":
            raise MeterhouseError(f"{shard.name} is not a plain Parquet file, and Spark loads no other.\n{_USE_DUCKDB}")
    try:
        files = _read(rows, load, shards) if shards else []
    except SPARK_FAILURES as error:
        raise _explained(error, shards) from None
    load.deliver(files, is_detailed)
    return sorted({account for file in files for account in Note.of(file).accounts})


def _read(rows: SparkRows, load: Load, shards: Sequence[Location]) -> list[RawFile]:
    where, table = shards[0].name, BILLING_EXPORT.table
    frame = rows.spark.read.options(mergeSchema=True, recursiveFileLookup=True).parquet(*map(_address, shards))
    if len(frame.inputFiles()) != len(shards):
        raise MeterhouseError(f"{where}: Spark passes over a file whose name starts with _ or a dot.\n{_USE_DUCKDB}")
    shape = {field.name: _shape_of(field.dataType) for field in frame.schema}
    check_kind(BILLING_EXPORT, where, shape)
    projection = Projection(BILLING_EXPORT.fields, shape, where, _failure, SparkDialect(_failure))
    columns = projection.columns | {name: _text(value) for name, value in load.lineage.items()}
    columns["source_file"] = f"array({', '.join(_text(shard.name) for shard in shards)})[file_index]"
    columns["source_modified_at"] = f"array({', '.join(_text(shard.modified) for shard in shards)})[file_index]"
    typed = ", ".join(f"{sql} as {identifier(name)}" for name, sql in columns.items())
    select = f"select {typed} from {rows.numbered(frame, [shard.file_name for shard in shards])}"
    form = form_of(shape, projection, projection.absent)
    files = rows.write(table, select, form)
    if files:
        warn_without_credits(where, form)
    return files


def _address(shard: Location) -> str:
    """Hadoop's connector for S3 has a scheme of its own."""
    return hadoop_path(re.sub(r"^s3://", "s3a://", shard.name) if "://" in shard.name else Path(shard.name))


def _shape_of(kind: types.DataType) -> shapes.Shape:
    if isinstance(kind, types.StructType):
        return {field.name: _shape_of(field.dataType) for field in kind}
    if isinstance(kind, types.ArrayType):
        return [_shape_of(kind.elementType)]
    if isinstance(kind, types.MapType):
        return shapes.Map()
    return {"string": "VARCHAR", "void": shapes.NULL}.get(duckdb_type(kind), duckdb_type(kind).upper())


def _text(value: object) -> str:
    return spark_literal(str(value)) if value else "cast(null as string)"


def _failure(cause: str) -> str:
    return f"raise_error('{_BAD_ROW}' || to_json(array(file_index || ' ' || (file_row_number + 1), {cause})))"


def _explained(error: Exception, shards: Sequence[Location]) -> MeterhouseError:
    if found := re.search(rf'{_BAD_ROW}(\["\d+ \d+",.*)', str(error)):
        place, cause = bad_row(found[1])
        index, row = map(int, place.split())
        advice = _USE_DUCKDB if cause.endswith(ONLY_ON_DUCKDB) else MEND_THE_ROW
        return MeterhouseError(f"{shards[index].name}, row {row}: {cause}.\n{advice}")
    return MeterhouseError(
        f"Spark could not load {shards[0].name}{' and its other shards' * (len(shards) > 1)}: {cause_of(error)}\n"
        "If a file is damaged, download it again. Every executor must be able to read it and write to the warehouse."
    )
