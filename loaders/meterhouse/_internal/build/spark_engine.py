"""Builds the stored models on Spark, whose executors write them as Parquet on the warehouse's own disk.

Spark's catalog lasts for one build. A stored model is first made in `fresh`, and a monthly one is joined
to the months in `kept`. macros/engines/spark_materialize.sql is the other half of this.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch
from uuid import uuid4

from dbt.adapters.spark import session
from pyspark.sql import SparkSession

from meterhouse._internal.atomic import flush
from meterhouse._internal.build.cache import Cache
from meterhouse._internal.build.catalog import Catalog, FileView
from meterhouse._internal.build.contracts import check_contract
from meterhouse._internal.build.dbt import LAST_GOOD, Dbt, raise_for
from meterhouse._internal.build.duckdb_engine import is_stored, kept_parts
from meterhouse._internal.build.inputs import Inputs
from meterhouse._internal.build.plan import WHOLE, Node, Plan
from meterhouse._internal.build.project import packaged_project
from meterhouse._internal.errors import BuildError
from meterhouse._internal.settings.spark import FIXED_CONF, SparkSettings
from meterhouse._internal.spark.files import create_file_table, duckdb_type, table_folder
from meterhouse._internal.spark.session import cause_of, open_spark
from meterhouse._internal.sql import Connection, literal

# A thread waits while its model's jobs run, and most models are too small to keep a cluster busy.
_PROFILE = {"type": "spark", "method": "session", "host": "none", "schema": "main", "threads": 4}


def run_on_spark(
    cache: Cache,
    nodes: Mapping[str, Node],
    plan: Plan,
    catalog: Catalog,
    db: Connection,
    inputs: Inputs,
    settings: SparkSettings,
    scratch: Path,
    on_done: Callable[[], None],
) -> None:
    """`db` is the next catalog, and has the sources already. It gains a view for each stored model of the plan."""
    warehouse = inputs.warehouse
    stored = {name: kept_parts(catalog, nodes[name], plan, name) for name in plan.work if is_stored(nodes[name])}
    needed = _with_all_they_read(nodes, plan)
    run = [name for name in needed if name in stored or (name in nodes and not is_stored(nodes[name]))]
    if not run:
        return
    with open_spark(settings, scratch) as spark:
        spark.sql("create schema fresh")
        for name in needed:
            if name in inputs.sources:
                _create_source(spark, db, name, inputs, scratch)
            elif name in nodes and is_stored(nodes[name]) and (name not in stored or stored[name]):
                view = catalog.views[nodes[name].relation]
                table = f"kept.{_alias(nodes[name])}" if name in stored else nodes[name].relation
                paths = FileView({}, stored.get(name, view.parts)).paths
                create_file_table(spark, table, view.columns, warehouse, paths)
        with _in_ansi_mode(spark):
            variables = {
                "built_months": {name: [part for part in plan.work.get(name, []) if part != WHOLE] for name in run},
                "with_kept_months": [name for name, parts in stored.items() if parts],
                "month_shifts": catalog.month_shifts,
            }
            models = [name for name in run if nodes[name].kind != "ephemeral"]
            dbt = Dbt(packaged_project(), _PROFILE, scratch / "dbt", cache)
            raise_for(dbt.build(models, variables, "--no-populate-cache", on_done=on_done, cause_of=cause_of))
        written = {name: _written(spark, nodes[name]) for name in stored}
    for name, (columns, folder) in written.items():
        view = FileView(columns, stored[name] | _store(folder, warehouse, nodes[name]))
        db.execute(f"create schema if not exists {nodes[name].relation.partition('.')[0]}")
        catalog.set_view(db, warehouse, nodes[name].relation, view)


def _with_all_they_read(nodes: Mapping[str, Node], plan: Plan) -> list[str]:
    """Spark's nodes of the plan and their parents, up to the sources and the models that are stored already."""
    found = [name for name in plan.work if is_stored(nodes[name]) or nodes[name].kind in ("live", "test")]
    for name in found:
        if name in nodes and (name in plan.work or not is_stored(nodes[name])):
            found += [parent for parent in dict.fromkeys(nodes[name].parents) if parent not in found]
    return found


def _create_source(spark: SparkSession, db: Connection, name: str, inputs: Inputs, scratch: Path) -> None:
    source = inputs.sources[name]
    if source.files is not None or not source.rows:
        create_file_table(spark, name, source.columns, inputs.warehouse, source.files or [])
    else:
        db.execute(f"copy {name} to {literal(str(scratch / f'{name}.parquet'))} (format parquet)")
        create_file_table(spark, name, source.columns, scratch, [f"{name}.parquet"])


@contextmanager
def _in_ansi_mode(spark: SparkSession) -> Iterator[None]:
    """dbt-spark turns ANSI mode off before each statement, and without it a sum that overflows is silently null."""
    with patch.object(session.Connection, "cursor", lambda _: session.Cursor()):
        yield
    for name, value in FIXED_CONF.items():
        if spark.conf.get(name) != value:
            raise BuildError(f"dbt or a model changed {name}, which must stay {value}.\n{LAST_GOOD}")


def _alias(node: Node) -> str:
    return node.relation.partition(".")[2]


def _written(spark: SparkSession, node: Node) -> tuple[dict[str, str], Path]:
    """A model's columns, and the folder of its new files."""
    columns = {field.name: duckdb_type(field.dataType) for field in spark.table(node.relation).schema}
    check_contract(node, columns, "Spark")
    return columns, table_folder(spark, f"fresh.{_alias(node)}")


def _store(folder: Path, warehouse: Path, node: Node) -> dict[str, list[str]]:
    parts: dict[str, list[str]] = {}
    for file in sorted(folder.rglob("part-*.parquet")):
        part = file.parent.name.removeprefix("stored_part=") if node.kind == "by_month" else WHOLE
        relative = f"marts/{node.relation}/{part}-{uuid4().hex}.parquet"
        (warehouse / relative).parent.mkdir(parents=True, exist_ok=True)
        flush(file.rename(warehouse / relative))
        parts.setdefault(part, []).append(relative)
    return parts
