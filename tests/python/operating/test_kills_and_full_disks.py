"""Whenever a command stops, what is stored is as before it or as after it, and the next run finishes the job."""

import json
import re
import shutil
import signal

import duckdb
import pytest

from meterhouse._internal.store.raw import RawStore
from meterhouse._internal.store.tables import raw_tables
from support import exports, gcp
from support.mishaps import mishap_runner
from support.prometheus import at_hour_ends, running_prometheus
from support.sandbox import MARCH, series

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def run():
    with mishap_runner() as runner:
        yield runner


def survive(run, start, arguments, state, tmp_path, choose, sizes, is_atomic=True):
    """Returns the final state. `choose` picks the moments to try, from the list of all."""
    # A copy is relinked when first used, so every attempt starts from the same folder, restored.
    pristine = start.copy_to(tmp_path / "pristine")

    def restore():
        shutil.rmtree(start.root)
        pristine.copy_to(start.root)

    before = state(start)
    restore()
    whole = run(start, arguments)
    after = state(start)
    assert whole.exit_code == 0, whole.output
    assert after != before

    moments = choose(whole.moments)
    assert len(moments) >= 5
    mishaps = [{"kill_at": moment} for moment in moments] + [{"full_from": moment} for moment in moments[::2]]
    failures = 0
    for mishap in mishaps + [{"largest_file": size} for size in sizes]:
        restore()
        outcome = run(start, arguments, **mishap)
        if "kill_at" in mishap:
            assert outcome.exit_code == -signal.SIGKILL, mishap
        elif outcome.exit_code:
            failures += 1
            assert outcome.exit_code == 1 and "Traceback" not in outcome.output, (mishap, outcome.output)
            assert "No space left" in outcome.output or "File too large" in outcome.output, (mishap, outcome.output)
        else:
            assert state(start) == after, mishap
        assert not is_atomic or state(start) in (before, after), mishap
        start.run(*arguments)
        assert state(start) == after, mishap
    assert failures > len(sizes)
    return after


def renames(moments):
    """Just before and just after each file takes its place, and once half way to the first."""
    places = [i for i, what in enumerate(moments[:-1]) if what.startswith(("os.rename", "os.link"))]
    return sorted({places[0] // 2, *places, *(place + 1 for place in places)})


def sums(*columns):
    def state(sandbox):
        raw = RawStore.read(sandbox.workspace)
        with duckdb.cursor() as db:
            return [
                db.execute(f"select count(*), sum({column}) from ({raw.select(raw_tables()[table])})").fetchone()
                for table, column in columns
            ]

    return state


def test_load_prometheus(run, unbuilt, tmp_path):
    unbuilt.seeds(queries="name,promql\nm,usage\n")
    unbuilt.store_usage("m", [series("m:z:acme", dict.fromkeys(MARCH[:10], 1))], MARCH[:10])
    history = [("usage", {"product": "m:z:acme", "category": "c"}, at_hour_ends(dict.fromkeys(MARCH[:24], 2)))]
    state = sums(("prometheus_samples", "quantity"), ("prometheus_fetches", "sample_count"))
    with running_prometheus(tmp_path / "server", history) as url:
        arguments = ["load", "prometheus", "--url", url, "--from", "2026-03-01T05:00", "--to", "2026-03-02"]
        assert survive(run, unbuilt, arguments, state, tmp_path, renames, [300, 900]) == [(24, 5 + 19 * 2), (24, 24)]


def test_load_gcp(run, unbuilt, tmp_path):
    rows = [gcp.billing_row("1"), gcp.billing_row("2"), gcp.billing_row("4", start="2026-04-01T00:00")]
    gcp.write_json(tmp_path / "old.json", rows[:1])
    gcp.write_json(tmp_path / "new.json", rows)
    unbuilt.run("load", "gcp", tmp_path / "old.json")
    arguments = ["load", "gcp", tmp_path / "new.json"]
    assert survive(run, unbuilt, arguments, sums(("gcp_billing", "cost")), tmp_path, renames, [300, 4000]) == [(3, 7)]


def test_load_aws(run, unbuilt, tmp_path):
    unbuilt.run("load", "aws", exports.write_csv(tmp_path / "old.csv", exports.days(exports.aws_row, 1, 10)))
    arguments = ["load", "aws", exports.write_csv(tmp_path / "new.csv", exports.days(exports.aws_row, 1, 20, "2"))]

    def state(sandbox):
        return exports.stored_total(sandbox, "aws")

    assert survive(run, unbuilt, arguments, state, tmp_path, renames, [300, 4000]) == 40


@pytest.fixture
def built(sandbox):
    sandbox.seeds(queries="name,promql\nm,m\n", products="source,amount\nm,1\n")
    sandbox.store_usage("m", [series(f"m:z:{tenant}", dict.fromkeys(MARCH, 1)) for tenant in ("acme", "globex")])
    sandbox.run("build")
    return sandbox


def test_build(run, built, tmp_path):
    built.seeds(products="source,amount\nm,2\n")
    totals = "select sum(total_micros), (select sum(billed_micros) from fct_invoice_lines) from fct_invoices"

    def choose(moments):
        starting = [i for i, what in enumerate(moments) if re.fullmatch(r"open warehouse/tmp/\w+/marts.duckdb", what)]
        storing = [i for i, what in enumerate(moments) if what.startswith("os.mkdir warehouse/marts/main")]
        return [starting[-1], storing[len(storing) // 2], *renames(moments)[-8:][::2]]

    def state(sandbox):
        with duckdb.connect(str(sandbox.root / "warehouse" / "marts.duckdb"), read_only=True) as db:
            [(invoiced, in_lines)] = db.execute(totals).fetchall()
        assert invoiced == in_lines
        assert sandbox.rows(totals)[0][0] in (1488_000000, 2976_000000)
        return invoiced

    assert survive(run, built, ["build"], state, tmp_path, choose, [3_000_000, 20_000]) == 2976_000000


def test_push(run, built, tmp_path):
    def state(sandbox):
        folder = sandbox.root / "outbox" / "2026-03"
        invoices = sorted((i["tenant"], i["total"]) for i in (json.loads(p.read_text()) for p in folder.glob("*.json")))
        ledger = sandbox.rows("select distinct tenant from fct_erp_ledger order by tenant")
        return invoices, [len(path.read_text().splitlines()) for path in folder.glob("*.csv")], ledger

    after = survive(run, built, ["push", "--month", "2026-03"], state, tmp_path, renames, [300], is_atomic=False)
    assert after == ([("acme", "744.00"), ("globex", "744.00")], [3], [("acme",), ("globex",)])
