"""Reads one file into the raw store in one pass, or refuses it with the line and the cause."""

import json
import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import duckdb

from meterhouse._internal.errors import MeterhouseError
from meterhouse._internal.sources.gcp import csv_files, json_files, shapes
from meterhouse._internal.sources.gcp.json_lines import row_lines
from meterhouse._internal.sources.gcp.notes import Form, with_note
from meterhouse._internal.sources.gcp.projection import Projection, plain_name
from meterhouse._internal.sources.intake import PlainFile, open_table
from meterhouse._internal.sources.intake.tables import damaged
from meterhouse._internal.sql import Connection, file_list, identifier, literal
from meterhouse._internal.store.raw import RawFile
from meterhouse._internal.store.tables import RawTable
from meterhouse._internal.store.tables.gcp import BILLING, BILLING_FIELDS, PRICE_FIELDS, PRICES, Field
from meterhouse._internal.store.writer import Writer

logger = logging.getLogger(__name__)

MEND_THE_ROW = "Mend that row, or download the export again."
_BAD_ROW = "Invalid Input Error: bad row "
_ALWAYS_WRITTEN = ("credits", "labels", "system_labels", "tags", "location", "usage")
_OTHER_KINDS = {
    "pricingasoftime": ("Google Cloud's pricing export", "gcp-prices"),
    "usagestarttime": ("a Google Cloud billing export", "gcp"),
    **dict.fromkeys(("lineitemunblendedcost", "lineitem/unblendedcost"), ("an AWS report", "aws")),
    **dict.fromkeys(("metercategory", "meterid", "pretaxcost", "costinbillingcurrency"), ("an Azure export", "azure")),
    "billedcost": ("a FOCUS file", "focus"),
}


@dataclass(frozen=True)
class Export:
    title: str
    command: str
    table: RawTable
    fields: Sequence[Field]


BILLING_EXPORT = Export("a Google Cloud billing export", "gcp", BILLING, BILLING_FIELDS)
PRICING_EXPORT = Export("Google Cloud's pricing export", "gcp-prices", PRICES, PRICE_FIELDS)


@dataclass(frozen=True)
class _Rows:
    """`relation` gives SQL for a FROM clause, with amounts as decimals or as text. `where` names a row's place."""

    shape: shapes.Record
    relation: Callable[[Projection, bool], str]
    where: Callable[[int, str], str]


def read_file(writer: Writer, export: Export, file: PlainFile, lineage: Mapping[str, object]) -> list[RawFile]:
    """A file for each month. They are part of nothing yet."""
    with _explained(file):
        rows = _open(writer.db, export, file)
        if rows is None:
            return []
        check_kind(export, file.name, rows.shape)
        projection = Projection(export.fields, rows.shape, file.name, lambda cause: _failure("0", cause))
        constants = {name: literal(str(value)) if value else "null" for name, value in lineage.items()}
        relation = rows.relation(projection, True)
        try:
            month = _only_month(writer.db, projection, relation) if file.kind == "parquet" else None
            if month:
                constants["month"] = literal(month)
            files = writer.write(export.table, _select(projection.columns | constants, relation), month)
        except (duckdb.InvalidInputException, duckdb.ConversionException):
            _name_the_row(writer.db, export, file, rows)
            raise
    if file.encoding.rivals:
        _refuse_guessed_accents(writer, export, file, files)
    absent = _dropped_from_json(export, rows.shape, projection) if file.kind == "json" else projection.absent
    form = form_of(rows.shape, projection, absent) if export is BILLING_EXPORT else Form(False, sorted(absent))
    if files:
        warn_without_credits(file.name, form)
    return [with_note(writer, export.table, each, form) for each in files]


def _dropped_from_json(export: Export, shape: shapes.Record, projection: Projection) -> Iterator[str]:
    """JSON leaves nulls out, so a field that it lacks is null rather than unknown, unless Google always writes it."""
    for name in _ALWAYS_WRITTEN:
        columns = {field.column for field in export.fields if field.path.partition(".")[0] == name}
        if columns <= projection.absent and plain_name(name) not in map(plain_name, shape):
            yield from columns


def warn_without_credits(name: str, form: Form) -> None:
    if "credits" in form.absent and not form.has_null_credits:
        logger.warning("%s has no credits column, so its costs are before credits.", name)


def form_of(shape: shapes.Record, projection: Projection, absent: Iterable[str]) -> Form:
    """Of a billing export."""
    fields = {plain_name(name): kind for name, kind in shape.items()}
    is_detailed = "resource" in fields or not {"resource_name", "resource_global_name"} <= projection.absent
    has_null_credits = not isinstance(fields.get("credits", []), list)
    return Form(is_detailed, sorted({*absent, *["credits"] * has_null_credits}), has_null_credits)


def _open(db: Connection, export: Export, file: PlainFile) -> _Rows | None:
    if file.kind == "json":
        return _open_json(db, file)
    if file.kind == "parquet":
        parquet = f"read_parquet({file_list([file.path])}, hive_partitioning = false, binary_as_string = true)"
        columns = db.execute(f"select * from {parquet} limit 0").description or ()
        shape = {name: shapes.of_type(kind) for name, kind, *_ in columns}
        return _Rows(shape, lambda *_: parquet, lambda row, _: f"{file.name}, row {row}")
    known = {plain_name(field.path) for field in export.fields} | set(_OTHER_KINDS)
    table = open_table(db, file, lambda name: plain_name(name) in known, export.title)
    names = [name for name in table.names if name]
    check_kind(export, file.name, dict.fromkeys(names, "VARCHAR"))
    rows = _open_json(db, replace(file, path=csv_files.as_json(db, table, export.fields)))
    return rows and replace(rows, where=lambda row, path: csv_files.locate(db, table, row, path))


def _open_json(db: Connection, file: PlainFile) -> _Rows | None:
    layout = json_files.layout_of(file.path)
    shape = json_files.find_shape(db, file.path, layout)
    if not isinstance(shape, dict) or (layout == "array" and not json_files.is_closed(file.path)):
        if not sum(1 for _ in row_lines(file)):
            return None
        shape = {}
    record = shape
    return _Rows(
        record,
        lambda projection, exact: json_files.relation(file.path, layout, record, projection.read, exact),
        lambda row, _: f"{file.name}, line {next(islice(row_lines(file), row - 1, None), 1)}",
    )


def check_kind(export: Export, where: str, shape: shapes.Record) -> None:
    if not shapes.is_within_limits(shape):
        raise _too_complex(where)
    names = set(map(plain_name, shape))
    kinds = [kind for name, kind in _OTHER_KINDS.items() if name in names]
    if kinds and export.command not in (command for _, command in kinds):
        raise MeterhouseError(
            f"{where} is {kinds[0][0]}, not {export.title}.\nLoad it with `meterhouse load {kinds[0][1]}`."
        )
    if not any(plain_name(field.path.partition(".")[0]) in names for field in export.fields):
        raise MeterhouseError(
            f"{where} is not {export.title}: it has none of its fields.\n"
            "Load it with the command for its kind, or leave it out."
        )


def _refuse_guessed_accents(writer: Writer, export: Export, file: PlainFile, written: Sequence[RawFile]) -> None:
    """Every text is part of a row's identity, so a wrong guess of the code page would count the row twice."""
    row = ", ".join(identifier(field.column) for field in export.fields)
    words = rf"""regexp_extract_all(json_array({row}), '[^"]*[^\x00-\x7f][^"]*')"""
    rows = writer.raw.select(export.table, written)
    for (text,) in writer.db.execute(f"select distinct unnest({words}) from ({rows}) order by 1").fetchall():
        if doubt := file.encoding.doubt(text):
            raise MeterhouseError(f"{file.name}: {doubt}")


def _too_complex(where: str) -> MeterhouseError:
    return MeterhouseError(
        f"{where} has more than {shapes.MAX_FIELDS:,} fields, or more than {shapes.MAX_DEPTH} levels of them.\n"
        "Load the export as Google wrote it."
    )


def _select(columns: Mapping[str, str], relation: str) -> str:
    return f"select {', '.join(f'{sql} as {identifier(name)}' for name, sql in columns.items())} from {relation}"


def _only_month(db: Connection, projection: Projection, relation: str) -> str | None:
    """Most files have one month, and are written faster without partitions."""
    for steps in (steps for steps, field in projection.read.items() if field.path == "invoice.month"):
        relation = f"(select distinct {identifier(steps[0])} from {relation})"
    months = db.execute(f"select distinct {projection.columns['month']} from {relation}").fetchall()
    return months[0][0] if len(months) == 1 else None


def _failure(row: str, cause: str) -> str:
    return f"error('bad row ' || json_array({row}, {cause}))"


def _name_the_row(db: Connection, export: Export, file: PlainFile, rows: _Rows) -> None:
    """Reads the file again with its rows numbered, which takes one thread."""
    projection = Projection(export.fields, rows.shape, file.name, lambda cause: _failure("ordinality", cause))
    typed = _select(projection.columns, f"{rows.relation(projection, False)} with ordinality")
    try:
        db.execute(f"select max(hash(columns(*))) from ({typed})").fetchall()
    except duckdb.InvalidInputException as error:
        if str(error).startswith(_BAD_ROW):
            row, cause = bad_row(str(error).removeprefix(_BAD_ROW))
            raise MeterhouseError(f"{rows.where(row, cause.partition(' ')[0])}: {cause}.\n{MEND_THE_ROW}") from None


def bad_row(failure: str) -> tuple[Any, str]:
    """The place and the cause, from the JSON that the text starts with."""
    (place, cause), _ = json.JSONDecoder().raw_decode(failure)
    return place, "".join(char if char.isprintable() else "?" for char in cause)


@contextmanager
def _explained(file: PlainFile) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise _too_complex(file.name) from None
    except (duckdb.Error, UnicodeDecodeError) as error:
        is_of_the_disk = isinstance(error, duckdb.IOException) and "write" in str(error).partition("\n")[0].lower()
        if is_of_the_disk or isinstance(error, duckdb.OutOfMemoryException | duckdb.InterruptException):
            raise
        for _ in row_lines(file) if file.kind == "json" else ():
            pass
        raise damaged(file, error) from None
