"""One workspace, built on DuckDB and on a cluster. The tests share the builds, and none changes what another reads."""

import json
import socket
from datetime import datetime
from pathlib import Path
from types import SimpleNamespace

import pytest

from meterhouse._internal import clock
from meterhouse._internal.build.catalog import Catalog
from meterhouse._internal.scaffold import create_workspace
from support.every_source import PRODUCTS, fill
from support.sandbox import Sandbox
from support.spark import (
    before_the_session_ends,
    differences,
    published_marts,
    use_spark,
    write_marts,
    written_marts,
)

pytestmark = pytest.mark.spark


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    # Hadoop reads a path as a pattern and as a URL.
    folder = tmp_path_factory.mktemp("engines") / "a b,[c]%41+é"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(clock, "now", lambda: datetime(2026, 4, 10, 12, 30, 15, 250))
        duckdb = fill(use_spark(Sandbox(create_workspace(folder / "duckdb").root)), "--target", "spark")
        duckdb.run("build")
        duckdb.run("push", "--month", "2026-02", exit_code=1)
        seen = SimpleNamespace(duckdb=duckdb, spark=duckdb.copy_to(folder / "spark"), evaluated=folder / "evaluated")

        def look(session):
            write_marts(session, seen.evaluated)
            tracker = session.sparkContext._jsc.sc().statusTracker()
            seen.processes = {(each.host(), each.port()) for each in tracker.getExecutorInfos()}

        with before_the_session_ends(look):
            seen.spark.run("build", "--target", "spark")
        seen.expected = published_marts(duckdb)
        yield seen


@pytest.fixture
def copies(built, tmp_path):
    return built.duckdb.copy_to(tmp_path / "duckdb"), built.spark.copy_to(tmp_path / "spark")


def test_no_mart_is_empty(built):
    assert {"fct_invoice_lines", "fct_erp_ledger", "focus", "gcp_dci", "azure_tags"} < built.expected.keys()
    assert [name for name, (_, rows) in built.expected.items() if not rows] == []


def test_a_comma_in_the_path_leaves_nothing_in_the_working_folder(built):
    assert list(Path().glob("*%41+*")) == []


def test_every_mart_as_spark_evaluates_it_equals_duckdbs(built):
    assert differences(written_marts(built.evaluated), built.expected) == {}


def test_every_published_mart_equals_duckdbs(built):
    assert differences(published_marts(built.spark), built.expected) == {}


def test_a_driver_and_two_executors_ran_on_loopback(built):
    assert [socket.gethostbyname(host) for host, _ in built.processes] == ["127.0.0.1"] * 3


def test_spark_wrote_the_extract_and_every_stored_model(built):
    warehouse = built.spark.root / "warehouse"
    paths = [path for path in Catalog.read(warehouse).paths if path.startswith(("marts/main", "raw/gcp_billing/"))]
    assert {path.partition("/")[0] for path in paths} == {"marts", "raw"}
    assert [path for path in paths if b"org.apache.spark.version" not in (warehouse / path).read_bytes()] == []
    assert list((warehouse / "tmp").iterdir()) == []


def test_check_invoices_and_push_work_on_sparks_results(copies):
    def outcome(sandbox):
        commands = [("check", 1), ("invoices", 0), ("push", 1)]
        printed = [sandbox.run(name, "--month", "2026-03", exit_code=code).stdout for name, code in commands]
        outbox = {path.name: path.read_text() for path in (sandbox.root / "outbox" / "2026-03").iterdir()}
        return [text.replace(str(sandbox.root), "") for text in printed], outbox

    duckdb, spark = copies
    printed, outbox = outcome(spark)
    assert (printed, outbox) == outcome(duckdb)
    pushed = {json.loads(text)["total_micros"] for name, text in outbox.items() if name.endswith(".json")}
    ready = spark.rows(
        "select total_micros from fct_invoices where month = '2026-03' and status = 'ready' and not is_internal"
    )
    assert len(pushed) > 5
    assert pushed == {total for (total,) in ready}
    assert pushed == {
        total for (total,) in spark.rows("select total_micros from fct_erp_ledger where month = '2026-03'")
    }


def test_an_edit_rebuilds_only_its_month_with_the_target_of_the_settings(built, copies):
    duckdb, spark = copies
    with (spark.root / "meterhouse.toml").open("a") as settings:
        settings.write('[warehouse]\ntarget = "spark"\n')
    for sandbox in copies:
        sandbox.seeds(products=PRODUCTS.replace("0.000198765432", "1000.000177777777"))
    # The new price also makes one line too large, which each engine must refuse by name.
    refusal = duckdb.run("build", exit_code=1).stderr

    def february(sandbox):
        views = Catalog.read(sandbox.root / "warehouse").views
        return {name: view.parts["2026-02"] for name, view in views.items() if "2026-02" in view.parts}

    result = spark.run("build", exit_code=1)
    assert "Months rebuilt: 2026-03, 2026-04." in result.stdout
    assert result.stderr == refusal
    assert Catalog.read(spark.root / "warehouse").target == "spark"
    assert february(spark) == february(built.spark) != {}
    assert "fct_invoices" in differences(published_marts(duckdb), built.expected)
    assert differences(published_marts(spark), published_marts(duckdb)) == {}
    assert "up to date" in spark.run("build", exit_code=1).stdout


def test_a_failed_build_names_the_cause_and_leaves_the_last_good_marts(built, tmp_path):
    spark = built.spark.copy_to(tmp_path)
    settings = spark.root / "meterhouse.toml"
    settings.write_text(settings.read_text().replace("local-cluster[2,1,1024]", "local[1]"))
    invoices = spark.rows("from fct_invoices order by all")
    [damaged, *_] = Catalog.read(spark.root / "warehouse").views["main_internal.int_series"].parts["2026-03"]
    (spark.root / "warehouse" / damaged).write_bytes(b"This is no Parquet file.")
    spark.seeds(products=PRODUCTS.replace("0.000198765432", "1"))
    message = spark.run("build", "--target", "spark", exit_code=1).stderr
    assert Path(damaged).name in message
    assert "\tat " not in message
    assert message.endswith("The last good marts are still in place.\n")
    assert spark.rows("from fct_invoices order by all") == invoices
