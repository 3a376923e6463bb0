"""`python -m benchmarks.profiles`: where the time of the loads goes, at a fifth of the benchmarks' rows."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import duckdb

from benchmarks import generators
from benchmarks.timing import Bench, Timing, meterhouse, python


def _sql(statement: str) -> Timing:
    with duckdb.connect() as db:
        db.execute("set enable_progress_bar = false; set preserve_insertion_order = false")
        start = time.perf_counter()
        db.execute(statement)
        return Timing(time.perf_counter() - start)


def _show(step: str, timing: Timing) -> None:
    click.echo(f"| {step} | {timing.seconds:.1f} s |")


def _prometheus(bench: Bench) -> None:
    reply = bench.folder / "reply.json"
    generators.write_reply(reply, 5000, generators.month_hours("2026-03"))
    _show("prometheus: starting", python("import meterhouse.cli._main, meterhouse.sources.prometheus._load"))
    columns = "{data: 'struct(result struct(metric map(varchar, varchar), \"values\" varchar[][])[])'}"
    parsed = f"read_json('{reply}', columns = {columns}, maximum_object_size = {reply.stat().st_size + 1})"
    _show("prometheus: DuckDB only parsing the month's JSON, on one core", _sql(f"create table t as from {parsed}"))


def _gcp(bench: Bench) -> None:
    export, out = bench.folder / "export.parquet", bench.folder / "out.parquet"
    generators.write_gcp(export, bench.scaled(10_000_000))
    maps = "map_from_entries(labels) as labels, map_from_entries(system_labels) as system_labels"
    maps += ", struct_update(project, labels := map_from_entries(project.labels)) as project"
    _show("gcp: DuckDB only rewriting the file", _sql(f"copy (from '{export}') to '{out}'"))
    _show("gcp: the same, with labels as maps", _sql(f"copy (select * replace ({maps}) from '{export}') to '{out}'"))
    _show("gcp: `load gcp`", meterhouse(bench.workspace("gcp"), "load", "gcp", export))


def _aws(bench: Bench) -> None:
    export, out = bench.folder / "report.csv", bench.folder / "out.parquet"
    generators.write_aws(export, bench.scaled(2_000_000))
    text = f"read_csv('{export}', all_varchar = true)"
    _show("aws: DuckDB only copying the CSV to Parquet, as text", _sql(f"copy (from {text}) to '{out}'"))
    meterhouse(bench.workspace("parsed"), "build")
    _show("aws: `build` of an empty workspace", meterhouse(bench.workspace("empty"), "build"))
    root = bench.workspace("aws", **generators.CLOUD_BOOK)
    _show("aws: `load aws`", meterhouse(root, "load", "aws", export))
    _show("aws: `build`", meterhouse(root, "build"))
    _show("aws: FOCUS out", meterhouse(root, "query", "--out", out, "select * from focus"))


if __name__ == "__main__":
    with TemporaryDirectory(prefix="meterhouse-bench-") as temporary:
        for profile in (_prometheus, _gcp, _aws):
            profile(Bench(Path(temporary), 0.2, 1))
