"""Documents that the first release wrote, which have no marks. It is run itself, and its ledger is carried over."""

import shutil

import duckdb
import pytest

from meterhouse._internal.erp.store import open_store
from meterhouse._internal.sql import fetch_records
from support.billing import USAGE, on, push
from support.release import Release
from support.sandbox import Sandbox

pytestmark = pytest.mark.slow

SERVERS = ("tryton", "odoo19", "real_odoo")


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    release, built = Release(tmp_path_factory.mktemp("release")), {}

    def workspace(product):
        if product not in built:
            release.init(root := tmp_path_factory.mktemp("released") / "workspace")
            hour = "2026-03-02T00:00,2026-03-02T01:00"
            built[product] = Sandbox(root)
            built[product].seeds(
                queries="name,promql,unit,sparse\nm,up,MiB,true\n",
                products=f"source,target,amount\nm,{product},1\nm:z:beta,,1\n",
                overrides="query,product,category,tenant,quantity,reason,valid_from,valid_to\n"
                + "".join(f"m,{key},{category},{key[4:]},{use},Typed in,{hour}\n" for key, category, use in USAGE),
                waivers="month,issue,reason\n2026-03,missing_hour,Typed in\n",
            )
            release.run(root, "build")
        return built[product]

    return release, workspace


@pytest.fixture
def upgraded(billing, released, tmp_path):
    """The release has pushed March. Gives today's workspace at a price, with the release's ledger."""
    release, workspace = released
    old = Sandbox(shutil.copytree(workspace(billing.office.product).root, tmp_path / "old", symlinks=True))
    release.run(billing.connect(old).root, "push", "--month", "2026-03")
    files = [str(path) for path in (old.root / "warehouse/raw").rglob("*.parquet") if "erp_ledger" in str(path)]
    entries = fetch_records(duckdb.connect(), "select * from read_parquet(?) order by entry", [files])

    def at(price):
        sandbox = billing.workspace(price)
        with open_store(sandbox.workspace) as store:
            store.append("2026-03", entries)
        return sandbox

    return at


@on(*SERVERS)
def test_its_drafts_are_ours_and_get_the_tax_that_they_lack_and_its_invoices_are_corrected(billing, upgraded):
    office, [ours] = billing.office, billing.invoices(billing.acme)
    [untaxed] = billing.invoices(billing.beta)
    office.edit_item(untaxed, *office.items(untaxed), taxes=[])
    assert "1 unchanged, 1 changed" in push(upgraded("1"), "--correct").stdout
    assert billing.invoices(billing.beta)[0].tax == 10 * office.rate

    office.post(ours)
    assert "2 unchanged" in push(upgraded("1"), "--correct").stdout
    push(upgraded("0.8"), "--correct")
    credit = billing.invoices(billing.acme)[1]
    assert (credit.total, credit.tax) == (-20, -20 * office.rate)
    assert office.origin(credit) == ours.id


@on(*SERVERS)
def test_a_draft_follows_the_marts_only_if_its_total_is_the_ledgers(billing, upgraded):
    office, [ours], [other] = billing.office, billing.invoices(billing.acme), billing.invoices(billing.beta)
    assert "may have edited" in push(billing.workspace("0.8"), "--tenant", "acme", exit_code=1).stderr

    office.add_item(other, "Training", 250)
    office.set_date(ours, "2026-04-09")
    sandbox = upgraded("0.8")
    for _ in range(2):
        assert f"edited the draft invoice with the id {other.id}" in push(sandbox, exit_code=1).stderr
    assert [(one.id, one.total, one.date) for one in billing.invoices(billing.acme)] == [(ours.id, 80, "2026-04-09")]

    office.post(other)
    for _ in range(2):
        said = push(sandbox, "--correct", exit_code=1).stderr
        assert "It cannot be told which lines" in said and "If a person only added to it, nothing needs" in said
    assert billing.totals(billing.beta) == ["260.00"]


@on(*SERVERS)
def test_a_copy_that_took_the_place_of_its_invoice_is_named(billing, upgraded):
    office, [ours] = billing.office, billing.invoices(billing.acme)
    office.post(copy := office.duplicate(ours))
    office.cancel(ours)
    assert office.invoice(copy.id).number in push(upgraded("0.8"), "--correct", exit_code=1).stderr
    assert billing.net(billing.acme) == 100
