"""From export files to `fct_cloud_costs` and `fct_provider_invoices`. Each case has a billing account of its own."""

import csv
from decimal import Decimal

import pytest

from support.gcp import billing_row, credit, labels, project, stored, tag, write_json
from support.sandbox import SAMPLES_FOLDER


def row(account, cost, **changes):
    return billing_row(cost, billing_account_id=account, **changes)


@pytest.fixture(scope="module")
def built(new_sandbox):
    sandbox = new_sandbox()
    twins = [row("twins", "5")] * 2
    first = row("corrected", "5")
    later = {"export_time": "2026-03-09T00:00"}
    days = [row("stamped", cost, start=f"2026-03-0{cost}") for cost in "345"]
    deliveries = {
        "nested.json": [
            row(
                "nested",
                "10",
                credits=[credit("-1"), credit("-2", "RESELLER_MARGIN")],
                labels=labels({"team": "zoo"}) + labels({"team": "web", "env": "prod", "empty": ""}) * 2,
                tags=[tag("a", "1"), tag("b", "2")],
                project=project("shop", labels_={"owner": "sales"}),
            ),
            row("late", "3", start="2026-01-31T23:00", invoice__month="202602"),
            row("other", "2", cost_type="tax", project=None, resource=None),
            row("other", "-0.004", cost_type="rounding_error", usage_start_time=None, usage_end_time=None),
            row("other", "1", cost_type="newly_invented", credits=[credit("-0.25", "NEWLY_INVENTED")]),
            *[row("halves", "0.0000025", credits=[credit("-0.0000005"), credit("-0.0000004")])] * 3,
            row("large", "99999999999.999999", credits=[credit("-12345678901.123457")], currency="VND"),
        ],
        "twins.json": twins,
        "twins-again.json": twins,
        "first.json": [first],
        "later.json": [first, row("corrected", "-5", **later), row("corrected", "4", **later)],
        "x-202603050400.json": days[:2],
        "x-202603060400.json": days[1:],
    }
    paths = [write_json(sandbox.root / name, rows) for name, rows in deliveries.items()]
    for path in paths[:-2]:
        sandbox.run("load", "gcp", path)
    sandbox.run("load", "gcp", *paths[-2:])
    sandbox.run("build")
    return sandbox


@pytest.mark.parametrize(
    ("account", "month", "rows", "cost", "credits"),
    [
        ("nested", "2026-03", 1, 10_000_000, -3_000_000),
        ("late", "2026-02", 1, 3_000_000, 0),
        ("twins", "2026-03", 2, 10_000_000, 0),
        ("corrected", "2026-03", 3, 4_000_000, 0),
        ("stamped", "2026-03", 3, 12_000_000, 0),
        ("other", "2026-03", 3, 2_996_000, -250_000),
        ("halves", "2026-03", 3, 9, -3),
        ("large", "2026-03", 1, 99_999_999_999_999_999, -12_345_678_901_123_457),
    ],
)
def test_the_invoice_is_the_sum_of_amounts_rounded_one_by_one(built, account, month, rows, cost, credits):
    found = built.rows(
        "select month, row_count, cost_micros, credits_micros, net_micros from fct_provider_invoices "
        "where billing_account_id = ?",
        account,
    )
    assert found == [(month, rows, cost, credits, cost + credits)]


def test_a_cost_row_has_its_owner_labels_margin_and_file(built):
    [cost] = built.records("select * from fct_cloud_costs where billing_account_id = 'nested'")
    assert (cost["provider"], cost["sub_account_id"], cost["service"]) == ("gcp", "shop", "Compute Engine")
    assert (cost["cost"], cost["credits"], cost["reseller_margin"], cost["amortized_cost"]) == (10, -3, -2, 7)
    assert cost["labels"] == {"team": "web", "env": "prod", "empty": ""}
    assert cost["project_labels"] == {"owner": "sales"}
    assert cost["source_file"] == str(built.root / "nested.json")


def test_cost_types_map_to_categories_and_a_row_without_a_time_starts_with_its_month(built):
    assert built.rows(
        "select cost_type, charge_category, day(usage_start) from fct_cloud_costs "
        "where billing_account_id = 'other' order by 1"
    ) == [("newly_invented", "usage", 2), ("rounding_error", "adjustment", 1), ("tax", "tax", 2)]


def test_identical_rows_have_ids_of_their_own(built):
    assert built.rows("select count(*), count(distinct cost_id) from fct_cloud_costs") == [(17, 17)]


@pytest.mark.parametrize("name", ["google_cud_test_1_1.json", "google_cud_test_6_5.json", "koku_2020-11.csv"])
def test_published_samples_give_their_totals(unbuilt, name):
    if not SAMPLES_FOLDER.exists():
        pytest.skip("there are no sample exports")
    with (SAMPLES_FOLDER / "totals.csv").open() as stream:
        totals = [total for total in csv.DictReader(stream) if total["file"] == f"gcp/{name}"]
    unbuilt.run("load", "gcp", SAMPLES_FOLDER / "gcp" / name)
    found = {}
    for month, currency, cost, credits in stored(unbuilt, "month, currency, cost, credits"):
        rows, net = found.get((month, currency), (0, 0))
        found[month, currency] = (rows + 1, net + cost + sum(each["amount"] for each in credits))
    assert found == {(each["month"], each["currency"]): (int(each["rows"]), Decimal(each["net"])) for each in totals}
