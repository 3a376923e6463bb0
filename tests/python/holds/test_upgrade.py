"""A workspace that the first release wrote, billed and pushed."""

import json

import pytest

from support.business import bill, held, month_hours, warnings
from support.exports import aws_row, azure_row, days, focus_row, write_csv
from support.fetching import configure
from support.gcp import write_json
from support.prometheus import at_hour_ends, running_prometheus
from support.release import Release
from support.sandbox import Sandbox

pytestmark = pytest.mark.slow

FEB, MAR = "2026-02", "2026-03"
OWN_SEED = "form,field\nsign-up,email\n"


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """The workspace, and its invoices as the release showed them. February is pushed, and March is not."""
    folder = tmp_path_factory.mktemp("release")
    release, sandbox = Release(folder / "code"), Sandbox(folder / "workspace")
    release.init(sandbox.root)
    sandbox.seeds(
        queries="""
            name,parent,promql,valid_from,valid_to
            m,,usage,2026-02-01,2026-03-10
            m,,usage * 2,2026-03-10,2026-04-01
            half,m,usage / 2,2026-02-01,2026-04-01
        """,
        products="source,amount\nm,0.001\nm:*:Slip,0.0005\n",
        cost_owners="source,tenant\ngcp,acme\naws,bolt\nazure,bolt\n",
        waivers="month,issue,subject,reason\n2026-03,cloud_incomplete,,few days\n",
        inputs=OWN_SEED,
    )
    hours = month_hours(FEB) + month_hours(MAR)
    history = [
        ("usage", {"product": f"m:z:{tenant}", "category": "c"}, at_hour_ends(dict.fromkeys(hours, quantity)))
        for tenant, quantity in (("acme", "1.5"), ("slip", "7"))
    ]
    with running_prometheus(folder / "server", history) as url:
        configure(sandbox, url)
        release.run(sandbox.root, "load", "prometheus", "--from", "2026-02-01", "--to", "2026-04-01")
    release.run(sandbox.root, "load", "gcp", write_json(folder / "gcp.json", bill(FEB, "A", "p") + bill(MAR, "A", "p")))
    for provider, row in (("aws", aws_row), ("azure", azure_row), ("focus", focus_row)):
        release.run(sandbox.root, "load", provider, write_csv(folder / f"{provider}.csv", days(row, 1, 3)))
    release.run(sandbox.root, "build")
    release.run(sandbox.root, "push", "--month", FEB)
    shown = {month: release.run(sandbox.root, "invoices", "--month", month, "--json").stdout for month in (FEB, MAR)}
    assert json.loads((sandbox.root / "warehouse" / "raw.json").read_text())["format_version"] == 1
    return sandbox, {month: json.loads(text) for month, text in shown.items()}


def amounts(invoices):
    return {
        invoice["invoice_id"]: [
            (line["line_id"], line["quantity"], line["billed_micros"], line["details"]) for line in invoice["lines"]
        ]
        for invoice in invoices
    }


def test_it_opens_without_a_build_and_keeps_its_ids_and_amounts(released):
    sandbox, before = released
    assert {invoice["status"] for invoices in before.values() for invoice in invoices} == {"ready"}
    assert [len(invoices) for invoices in before.values()] == [2, 3]
    for month, invoices in before.items():
        assert amounts(json.loads(sandbox.run("invoices", "--month", month, "--json").stdout)) == amounts(invoices)


def test_a_new_hold_only_warns_of_what_was_posted(released):
    sandbox, _ = released
    assert (held(sandbox, FEB), held(sandbox, MAR)) == (set(), {"slip"})
    assert ("near_miss", "m:*:Slip") in warnings(sandbox, FEB)
    assert json.loads(sandbox.run("check", "--month", FEB, "--json").stdout)["drift"] == []
    outbox = {path: path.read_bytes() for path in sandbox.root.glob("outbox/*/*")}
    sandbox.run("push", "--month", FEB, "--correct")
    assert {path: path.read_bytes() for path in sandbox.root.glob("outbox/*/*")} == outbox


def test_its_own_seed_of_a_new_name_is_left_alone(released):
    sandbox, _ = released
    assert "seeds/inputs.csv is taken for a seed of your own" in sandbox.run("fmt").stderr
    assert (sandbox.root / "seeds" / "inputs.csv").read_text() == OWN_SEED


def test_a_renamed_query_holds_what_was_posted_and_credits_nothing(released, tmp_path):
    sandbox = released[0].copy_to(tmp_path)
    sandbox.seeds(queries="name,promql,valid_from\nrenamed,usage,2026-04-01\n")
    sandbox.run("build")
    assert held(sandbox, FEB) == {"acme", "slip"}
    outbox = set(sandbox.root.glob("outbox/*/*"))
    assert "orphaned_usage" in sandbox.run("push", "--month", FEB, "--correct", exit_code=None).output
    assert set(sandbox.root.glob("outbox/*/*")) == outbox


def test_a_new_workspace_has_no_such_excuse(unbuilt):
    unbuilt.seeds(inputs=OWN_SEED)
    assert "seeds/inputs.csv, line 1: the file has no header" in unbuilt.run("build", exit_code=1).stderr
