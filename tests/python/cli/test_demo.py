import json
from decimal import Decimal
from fractions import Fraction

import pytest

from support.sandbox import Sandbox


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    sandbox = Sandbox(tmp_path_factory.mktemp("demo"))
    sandbox.output = sandbox.run("demo").stdout
    return sandbox


def lines(demo, tenant, condition, columns):
    sql = f"select {columns} from fct_invoice_lines where month = '2026-03' and tenant = ? and {condition}"
    return demo.rows(f"{sql} order by first_hour, line_id", tenant)


def measured(demo, query):
    reply = json.loads((demo.root / "demo-exports" / f"prometheus-{query}-2026-03.json").read_text())
    return {
        found["metric"]["product"].split(":")[2]: [Decimal(value) for _, value in found["values"]]
        for found in reply["data"]["result"]
    }


def test_it_ends_with_invoice_files_for_the_totals_that_it_shows(demo):
    files = [json.loads(path.read_text()) for path in (demo.root / "outbox" / "2026-03").glob("*.json")]
    assert sorted(file["tenant"] for file in files) == ["acme", "globex", "initech"]
    for file in files:
        assert f"{file['tenant']}: {Decimal(file['total']):,} USD, ready" in demo.output


def test_it_shows_a_price_change_a_wildcard_discount_and_a_sub_query(demo):
    cpu = measured(demo, "cpu")["acme"]
    assert lines(demo, "acme", "query = 'cpu'", "quantity, unit_price") == [
        (sum(cpu[:360]), Decimal("0.031")),
        (sum(cpu[360:]), Decimal("0.028")),
    ]
    assert lines(demo, "acme", "query = 'memory'", "discount_source") == [("memory:*:acme",)]
    assert f"Memory ({sum(measured(demo, 'memory_used')['acme']).normalize():f} used)" in demo.output


def test_it_shows_a_rebilled_project_and_a_cost_split_by_usage(demo):
    assert lines(demo, "acme", "sub_account_id = 'acme-analytics'", "markup_percent") == [(8,), (8,)]
    cpu = {tenant: Fraction(sum(values)) for tenant, values in measured(demo, "cpu").items()}
    shares = {tenant: lines(demo, tenant, "rule = 'monitoring'", "cost_micros")[0][0] for tenant in cpu}
    for tenant, share in shares.items():
        assert abs(share - sum(shares.values()) * cpu[tenant] / sum(cpu.values())) < 1


def test_check_passes_and_shows_who_could_claim_the_unassigned_cost(demo):
    output = demo.run("check", "--month", "2026-03").stdout
    assert "forgotten-trial,,<tenant>" in output
    assert "3 ready, 0 held" in output


def test_running_it_again_changes_no_invoice(demo):
    before = {path: path.read_bytes() for path in (demo.root / "outbox").rglob("*.*")}
    demo.run("demo")
    assert {path: path.read_bytes() for path in (demo.root / "outbox").rglob("*.*")} == before


def test_it_keeps_out_of_a_real_workspace(unbuilt):
    assert "no demo" in unbuilt.run("demo", exit_code=2).stderr
