"""Runs compiled models on DuckDB, straight into the next catalog.

A stored model is first made as a table in the in-memory database `fresh`. A monthly one is joined to the months that it
keeps, so that the models after it see all of history. Once all have run, the views turn to its Parquet files.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from graphlib import TopologicalSorter
from pathlib import Path
from uuid import uuid4

import duckdb

from meterhouse._internal.atomic import flush
from meterhouse._internal.build.catalog import Catalog, FileView
from meterhouse._internal.build.compiled import sql_for
from meterhouse._internal.build.contracts import check_contract
from meterhouse._internal.build.dbt import raise_for
from meterhouse._internal.build.inputs import Inputs
from meterhouse._internal.build.plan import OWN_KINDS, WHOLE, Node, Plan
from meterhouse._internal.build.running_totals import plan_additions
from meterhouse._internal.sql import Connection, identifier, literal

# Most models are too small for DuckDB to spread over cores, so some run side by side.
_AT_ONCE = 2


def run_on_duckdb(
    nodes: Mapping[str, Node],
    plan: Plan,
    catalog: Catalog,
    db: Connection,
    inputs: Inputs,
    warehouse: Path,
    on_done: Callable[[], None],
) -> None:
    db.execute("set global preserve_insertion_order = false; attach ':memory:' as fresh")
    for schema in {node.relation.partition(".")[0] for node in nodes.values() if node.kind in OWN_KINDS}:
        db.execute(f"create schema if not exists {schema}")
    stored = {name: kept_parts(catalog, nodes[name], plan, name) for name in plan.work if is_stored(nodes[name])}
    additions = plan_additions(nodes, plan, catalog, inputs, warehouse)
    written: dict[str, FileView] = {}

    def run(cursor: Connection, name: str) -> None:
        node, sql = nodes[name], additions.get(name) or sql_for(nodes[name], plan.work[name])
        try:
            if node.kind == "test":
                if count := cursor.execute(f"select count(*) from ({sql}\n) as offenders").fetchall()[0][0]:
                    raise_for([f"{node.title} failed for {count:,} rows."])
            elif name in stored:
                kept = f" union all {FileView({}, stored[name]).select(warehouse)}" if stored[name] else ""
                cursor.execute(f"create table fresh.{_alias(node)} as {sql}")
                cursor.execute(f"create or replace view {node.relation} as select * from fresh.{_alias(node)}{kept}")
            else:
                cursor.execute(f"create or replace view {node.relation} as {sql}")
        except duckdb.Error as error:
            raise_for([f"{node.title} failed. {error}"])
        if name in stored:
            written[name] = _store(cursor, warehouse, node)
        on_done()

    _in_order(db, {name: node.parents for name, node in nodes.items()}, plan.work, run)
    if views := [nodes[name] for name in plan.work if nodes[name].kind == "live"]:
        check_contracts(db, views)
    for name, parts in stored.items():
        check_contract(nodes[name], written[name].columns, "DuckDB")
        written[name].parts.update(parts)
        catalog.set_view(db, warehouse, nodes[name].relation, written[name])
    db.execute("detach fresh")


def _in_order(
    db: Connection, parents: Mapping[str, list[str]], due: Iterable[str], run: Callable[[Connection, str], None]
) -> None:
    """Runs each node that is due, after its parents. A failure, or Ctrl-C, also stops the others."""
    order, due = TopologicalSorter(parents), set(due)
    order.prepare()
    running: dict[Future[None], tuple[str, Connection]] = {}
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        try:
            while order.is_active():
                ready = order.get_ready()
                for name in ready:
                    if name in due:
                        cursor = db.cursor()
                        running[pool.submit(run, cursor, name)] = name, cursor
                    else:
                        order.done(name)
                for future in () if ready else wait(running, return_when=FIRST_COMPLETED).done:
                    future.result()
                    name, cursor = running.pop(future)
                    cursor.close()
                    order.done(name)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for _, cursor in running.values():
                cursor.interrupt()
            pool.shutdown()
            for _, cursor in running.values():
                cursor.close()


def is_stored(node: Node) -> bool:
    return node.kind in ("by_month", "whole")


def kept_parts(catalog: Catalog, node: Node, plan: Plan, name: str) -> dict[str, list[str]]:
    """The files of the months that this build leaves alone."""
    before = catalog.views.get(node.relation, FileView({}, {})).parts
    return {part: before[part] for part in before if part in plan.fingerprints[name] and part not in plan.work[name]}


def check_contracts(db: Connection, nodes: Iterable[Node]) -> None:
    columns: dict[str, dict[str, str]] = defaultdict(dict)
    for relation, name, kind in db.execute(
        "select schema_name || '.' || table_name, column_name, data_type from duckdb_columns() "
        "where database_name = current_database() and not internal"
    ).fetchall():
        columns[relation][name] = kind
    for node in nodes:
        if node.kind in OWN_KINDS:
            check_contract(node, columns[node.relation], "DuckDB")


def _alias(node: Node) -> str:
    return identifier(node.relation.partition(".")[2])


def _store(db: Connection, warehouse: Path, node: Node) -> FileView:
    table = f"fresh.{_alias(node)}"
    # Parquet has no 128-bit integer, and DuckDB would write one as a double.
    columns = {
        name: kind.replace("HUGEINT", "DECIMAL(38,0)") for name, kind, *_ in db.execute(f"describe {table}").fetchall()
    }
    typed = ", ".join(f"cast({identifier(name)} as {kind}) as {identifier(name)}" for name, kind in columns.items())
    part_of_row = "month" if node.kind == "by_month" else literal(WHOLE)
    view = FileView(columns, {})
    for (part,) in db.execute(f"select distinct {part_of_row} from {table}").fetchall():
        relative = f"marts/{node.relation}/{part}-{uuid4().hex}.parquet"
        path = warehouse / relative
        path.parent.mkdir(parents=True, exist_ok=True)
        rows = f"select {typed} from {table} where {part_of_row} = {literal(part)}"
        db.execute(f"copy ({rows}) to {literal(str(path))} (format parquet)")
        flush(path)
        view.parts[part] = [relative]
    return view
