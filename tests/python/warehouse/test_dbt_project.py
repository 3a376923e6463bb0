"""The shape of the dbt project, and its marts as other programs see them."""

import subprocess

import duckdb
import pytest
import yaml

from meterhouse._internal.build.cache import Cache
from meterhouse._internal.build.catalog import Catalog
from meterhouse._internal.build.compiled import packaged_nodes, sql_for
from support import every_source
from support.manual import blocks
from support.plain_dbt import dbt
from support.real_parts import missing
from support.sandbox import CHECKOUT

LAYERS = ["staging", "intermediate", "marts", "proof"]


@pytest.fixture(scope="module")
def built(new_sandbox):
    sandbox = every_source.fill(new_sandbox())
    sandbox.run("build")
    return sandbox


@pytest.fixture(scope="module")
def nodes(built, tmp_path_factory):
    warehouse = built.root / "warehouse"
    return packaged_nodes(Cache(warehouse), tmp_path_factory.mktemp("dbt"), Catalog.read(warehouse).month_shifts)


def test_a_model_reads_no_later_layer(nodes):
    layers = {name: LAYERS.index(node.title.split("/")[1]) for name, node in nodes.items() if node.kind != "test"}
    assert set(layers.values()) == {0, 1, 2, 3}
    reads = [(name, parent) for name in layers for parent in nodes[name].parents if parent in layers]
    assert [(name, parent) for name, parent in reads if layers[parent] > layers[name]] == []


def test_every_model_and_source_is_described():
    documents = [yaml.safe_load(path.read_text()) for path in (CHECKOUT / "models").rglob("*.yml")]
    described = {model["name"] for each in documents for model in each.get("models", ()) if model.get("description")}
    assert {path.stem for path in (CHECKOUT / "models").rglob("*.sql")} == described
    tables = [table for each in documents for source in each.get("sources", ()) for table in source["tables"]]
    assert [table["name"] for table in tables if not table.get("description")] == []


def test_the_audits_pass_on_every_source(built, nodes):
    audits = {name: sql_for(node, ["2026-02", "2026-03"]) for name, node in nodes.items() if node.is_audit}
    assert sum("relationships" in name for name in audits) >= 8
    assert [name for name, sql in audits.items() if built.rows(sql)] == []


def test_duckdb_1_4_reads_every_mart(built):
    python = CHECKOUT / ".venv-old-duckdb" / "bin" / "python"
    if not python.exists():
        missing("`make test` has not installed DuckDB 1.4")
    code = """
import duckdb, sys
assert duckdb.__version__.startswith("1.4.")
db = duckdb.connect(sys.argv[1], read_only=True, config={"autoinstall_known_extensions": False})
for (name,) in db.execute("show tables").fetchall():
    try:
        print(name, len(db.execute(f"select columns(*)::varchar from {name}").fetchall()))
    except duckdb.Error as error:
        print(name, str(error).splitlines()[0])
"""
    done = subprocess.run(
        [python, "-c", code, built.root / "warehouse" / "marts.duckdb"], capture_output=True, text=True
    )
    expected = [f"{name} {len(rows)}" for name, rows in built.all_marts().items()]
    assert done.stdout.splitlines() == expected, done.stderr


def test_another_dbt_project_reads_the_marts_as_the_manual_shows(built, tmp_path):
    shown = [code for language, code, _ in blocks(CHECKOUT / "docs" / "marts.md") if language == "yaml"]
    profile, sources = (code.replace("/srv/billing", str(built.root)) for code in shown)
    files = {
        "profiles.yml": profile,
        "models/sources.yml": sources,
        "dbt_project.yml": "{name: analytics, profile: analytics, flags: {send_anonymous_usage_stats: false}}",
        "models/total.sql": "{{ config(materialized='table') }} "
        "select sum(total_micros) from {{ source('meterhouse', 'fct_invoices') }}",
    }
    (tmp_path / "models").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    dbt(tmp_path, "run")
    with duckdb.connect(str(tmp_path / "analytics.duckdb")) as db:
        assert db.execute("from total").fetchall() == built.rows("select sum(total_micros) from fct_invoices")
