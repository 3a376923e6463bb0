import json
import re
import shutil
from functools import cache
from itertools import pairwise

import duckdb
import pytest
import yaml

from meterhouse._internal.scaffold import create_workspace
from support.plain_dbt import dbt
from support.sandbox import CHECKOUT, MARCH, series


@pytest.fixture(scope="module")
def analysts(new_sandbox):
    return new_sandbox()


@pytest.fixture
def own(analysts):
    """One workspace for all own models, so that dbt parses the rest of it once."""
    for folder in ("models", "tests"):
        for path in (analysts.root / folder).glob("*.*"):
            path.unlink()
    return analysts


def check_overview(manifest):
    """The site's first page links to every source of an invoice line, by steps that each read the next."""
    page, parents = manifest["docs"]["doc.meterhouse.__overview__"]["block_contents"], manifest["parent_map"]

    def links(text):
        return set(re.findall(r"\(#!/\w+/([\w.]+)\)", text))

    @cache
    def upstream(node):
        return set(parents[node]).union(*map(upstream, parents[node]))

    assert links(page) - parents.keys() == set()
    sources = {node for node in upstream("model.meterhouse.fct_invoice_lines") if node.startswith("source.")}
    assert {node for node in sources - links(page) if ".workspace." not in node} == set()
    paths = [re.split(r"\n\d+\. ", block) for block in page.split("\n\n") if block.startswith("1. ")]
    assert len(paths) == 2
    for step, earlier in (pair for path in paths for pair in pairwise(path)):
        assert links(earlier) <= set().union(*map(upstream, links(step))), earlier


@pytest.mark.slow
def test_plain_dbt_builds_a_fresh_clone(tmp_path):
    for name in ("loaders", "macros", "models", "seeds", "tests/dbt"):
        shutil.copytree(CHECKOUT / name, tmp_path / name)
    for name in ("dbt_project.yml", "profiles.yml", "meterhouse.toml"):
        shutil.copy(CHECKOUT / name, tmp_path)
    output = dbt(tmp_path, "build")
    assert "WARN=0 ERROR=0 SKIP=0" in output
    assert not (tmp_path / "warehouse").exists()


@pytest.mark.slow
def test_users_models_are_published_and_plain_dbt_works_beside_the_warehouse(own):
    own.seeds(queries="name,promql\nm,m\n", products="source,target,amount\nm,007,1\n", teams="tenant,team\nacme,web\n")
    own.write(
        "models/revenue.sql",
        """
        {{ config(materialized='table') }}
        select team, sum(total_micros) as micros
        from {{ ref('fct_invoices') }} join {{ ref('teams') }} using (tenant) group by team
        """,
    )
    own.store_usage("m", [series("m:z:acme", dict.fromkeys(MARCH, 1))])
    own.run("build")
    own.store_usage("m", [series("m:z:acme", dict.fromkeys(MARCH, 2))])
    own.run("build")
    assert own.rows("select * from revenue") == [("web", 1488_000000)]

    own.seeds(products="source,target,amount\nm,007,10\n")
    warehouse = {path: path.read_bytes() for path in (own.root / "warehouse").rglob("*") if path.is_file()}
    dbt(own.root, "build", "--select", "+revenue", "products", "--indirect-selection=buildable")
    dbt(own.root, "docs", "generate", "--no-compile")
    check_overview(json.loads((own.root / "target" / "manifest.json").read_text()))
    with duckdb.connect(str(own.root / "dev.duckdb"), read_only=True) as db:
        assert db.execute("select micros, target from revenue, products").fetchall() == [(14880_000000, "007")]
    assert {path: path.read_bytes() for path in (own.root / "warehouse").rglob("*") if path.is_file()} == warehouse

    own.write("models/revenue.sql", "select no_such_column from {{ ref('fct_invoices') }}")
    assert "models/revenue.sql: revenue failed" in own.run("build", exit_code=1).stderr
    assert own.rows("select total_micros from fct_invoices") == [(1488_000000,)]


def test_own_models_never_go_stale_and_own_tests_are_named_but_stop_nothing(own, tmp_path):
    outside = tmp_path / "goals.csv"
    own.write("models/goals.sql", f"{{{{ config(materialized='table') }}}} from read_csv('{outside}')")
    own.write("models/doubled.sql", "select 2 * goal as goal from {{ ref('goals') }}")
    own.write("tests/goals_are_modest.sql", "from {{ ref('goals') }} where goal > 5")
    for goal in (1, 9):
        outside.write_text(f"goal\n{goal}\n")
        messages = own.run("build").stderr
        assert own.rows("from doubled") == [(2 * goal,)]
        assert ("tests/goals_are_modest.sql: goals_are_modest failed" in messages) == (goal > 5)


def test_a_model_that_breaks_its_contract_fails_the_build(own):
    own.write("models/total.sql", "{{ config(materialized='live') }} select 1.5::double as micros")
    column = {"name": "micros", "data_type": "bigint"}
    model = {"name": "total", "config": {"contract": {"enforced": True}}, "columns": [column]}
    own.write("models/total.yml", yaml.safe_dump({"models": [model]}))
    assert "micros is DOUBLE on DuckDB, and BIGINT in the contract" in own.run("build", exit_code=1).stderr
    assert ("total",) not in own.rows("show tables")


@pytest.mark.slow
def test_plain_dbt_builds_a_new_workspace(tmp_path):
    output = dbt(create_workspace(tmp_path / "new").root, "build", "--exclude-resource-type", "unit_test")
    assert "fct_invoice_lines" in output
    assert "WARN=0 ERROR=0 SKIP=0" in output


def test_every_mart_and_column_is_documented_and_published_as_its_contract_says(sandbox):
    marts = sorted((CHECKOUT / "models" / "marts").glob("*/*.sql"))
    contracts = {
        model["name"]: model
        for path in (CHECKOUT / "models" / "marts").glob("*/*.yml")
        for model in yaml.safe_load(path.read_text())["models"]
    }
    with sandbox.marts() as db:
        assert {name for (name,) in db.execute("show tables").fetchall()} == {path.stem for path in marts}
        for name in (path.stem for path in marts):
            columns = contracts[name]["columns"]
            assert contracts[name]["description"] and all(column["description"] for column in columns), name
            declared = ", ".join(f'cast(null as {column["data_type"]}) as "{column["name"]}"' for column in columns)
            published, promised = (
                {row[:2] for row in db.execute(f"describe {what}").fetchall()} for what in (name, f"select {declared}")
            )
            assert published == promised, name
