"""Loading and building cloud bills."""

import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import duckdb

from benchmarks import generators, peers
from benchmarks.timing import Bench, Comparison, Timing, expect, meterhouse, python

_COPY = """
import duckdb, pathlib, sys
pathlib.Path(sys.argv[2]).unlink(missing_ok=True)
with duckdb.connect(sys.argv[2], config={"memory_limit": "4GB"}) as db:
    db.execute("set enable_progress_bar = false")
    db.execute("create table export as select * from read_parquet(?)", [sys.argv[1]])
"""


def gcp(bench: Bench) -> Iterator[Comparison]:
    rows = bench.scaled(10_000_000)
    export, tenth = bench.folder / "export.parquet", bench.folder / "tenth.parquet"
    generators.write_gcp(export, rows)
    generators.write_gcp(tenth, rows // 10)

    def load(path: Path) -> Timing:
        return meterhouse(bench.workspace("loaded", **generators.CLOUD_BOOK), "load", "gcp", path)

    build = partial(meterhouse, bench.folder / "loaded", "build")
    copy = partial(python, _COPY, export, bench.folder / "copy.duckdb")
    copied, small, loaded, built = bench.medians(copy, lambda: load(tenth) + build(), partial(load, export), build)
    expect(bench.folder / "loaded", "select sum(row_count) from fct_provider_invoices", rows)
    yield Comparison(f"`load gcp`, {rows:,} nested rows in Parquet", "DuckDB's copy into a table", loaded, copied, 1.5)
    yield Comparison("that load and a full `build`", "the same", loaded + built, copied, 4)
    yield Comparison("that load and build", "a tenth of the rows", loaded + built, small, 12)


def aws(bench: Bench) -> Iterator[Comparison]:
    rows = bench.scaled(2_000_000)
    export, tenth, out = (bench.folder / name for name in ("report.csv", "tenth.csv", "focus.parquet"))
    generators.write_aws(export, rows)
    generators.write_aws(tenth, rows // 10)

    def convert(path: Path) -> Timing:
        root = bench.workspace("loaded", **generators.CLOUD_BOOK)
        loaded = meterhouse(root, "load", "aws", path) + meterhouse(root, "build")
        return loaded + meterhouse(root, "query", "--format", "parquet", "--out", out, "select * from focus")

    def peer(*flags: str) -> Timing:
        shutil.rmtree(bench.folder / "converted", ignore_errors=True)
        return peers.focus_converter(export, bench.folder / "converted", *flags)

    lean_peer = partial(peer, peers.ONLY_FOCUS_COLUMNS)
    theirs, lean, small, ours = bench.medians(peer, lean_peer, partial(convert, tenth), partial(convert, export))
    if duckdb.execute("select count(*) from read_parquet(?)", [str(out)]).fetchall() != [(rows,)]:
        raise SystemExit(f"{out} does not have {rows} rows")
    yield Comparison(f"`load aws`, `build` and FOCUS out, {rows:,} CSV rows", "`focus-converter`", ours, theirs, 1)
    yield Comparison("the same", "`focus-converter`, without the source's columns", ours, lean, 1)
    yield Comparison("the same", "a tenth of the rows", ours, small, 12)
