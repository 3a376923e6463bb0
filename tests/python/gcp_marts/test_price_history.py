from datetime import datetime
from decimal import Decimal

import pytest

from support.gcp import billing_row, credit, price_row, project, tiers, write_json

STEPS = {"0": "1", "10": "0.5"}
DAYS = ["2026-02-27", "2026-02-28", "2026-03-01", "2026-03-02", "2026-03-03", "2026-03-04", "2026-03-05"]
DAILY_PRICES = ["1", "1", "1", "2", "2", "1", "1"]


def priced(sku, rates=STEPS, contract_rates=None, day="2026-02-01", **changes):
    return price_row(day, rates, contract_rates, sku__id=sku, **changes)


def used(sku, quantity, cost, start="2026-03-02T10:00", **changes):
    amounts = {"usage__amount": Decimal(quantity) * 3600, "usage__amount_in_pricing_units": Decimal(quantity)}
    return billing_row(cost, start, sku__id=sku, **(amounts | changes))


def counted(level, interval):
    aggregation = {"aggregation_level": level, "aggregation_interval": interval}
    return {"list_price__aggregation_info": aggregation, "billing_account_price__aggregation_info": aggregation}


PRICES = [
    *(priced("returns", {"0": price}, day=day) for day, price in zip(DAYS, DAILY_PRICES, strict=True)),
    priced("reordered"),
    priced("reordered", dict(reversed(STEPS.items())), day="2026-02-02"),
    *map(priced, ["steps", "named", "late", "negated", "overcharged", "unit", "euro", "unmeasured"]),
    priced("changed"),
    priced("changed", {"0": "2", "10": "0.25"}, day="2026-03-10"),
    priced("per project", **counted("PROJECT", "ONE_MONTH")),
    priced("per day", **counted("ACCOUNT", "ONE_DAY")),
    priced("contract", contract_rates={"0": "0.4"}),
    priced("millions", list_price__tiered_rates=tiers({"0": "0", "2e6": "0.4"}, "1e6"), billing_account_price=None),
    priced("thirds", list_price__tiered_rates=tiers({"0": "1"}, "3"), billing_account_price=None),
    priced("rounded", {"0": "0.0000014"}),
    priced("other account", billing_account_id="AAAAAA-AAAAAA-AAAAAA"),
    priced("any account", billing_account_id=None),
    priced("free", {"0": "0"}),
    priced("too early", day="2026-03-20"),
]
ROWS = [
    used("returns", "1", "1", "2026-03-01T23:00"),
    used("returns", "1", "2", "2026-03-02T00:00"),
    used("returns", "1", "2", "2026-03-04T00:00"),
    used("steps", "8", "8", credits=[credit("-3")]),
    used("steps", "6", "4", "2026-03-05T10:00", project=project("shop")),
    used("steps", "1", "99", cost_type="tax"),
    used("named", "4", "2", price__tier_start_amount=Decimal(10)),
    used("late", "10", "10", "2026-02-20T10:00"),
    used("late", "4", "2", "2026-02-28T10:00", invoice__month="202603"),
    used("negated", "4", "4"),
    used("negated", "-4", "-4", usage__amount_in_pricing_units=Decimal(4)),
    used("negated", "3", "3"),
    used("overcharged", "14", "14"),
    used("changed", "8", "8"),
    used("changed", "6", "5", "2026-03-11T10:00"),
    *(used("per project", "8", "8", project=project(name)) for name in ["web", "shop"]),
    # The first two are on one day in US Pacific time.
    used("per day", "8", "8", "2026-03-02T10:00"),
    used("per day", "4", "3", "2026-03-03T07:00"),
    used("per day", "4", "4", "2026-03-03T08:00"),
    used("contract", "14", "5.6", price__tier_start_amount=Decimal(0)),
    used("millions", "5000000", "1.2"),
    used("thirds", "2", "0.666667"),
    *(used("rounded", "1", "0.000001", f"2026-03-02T1{hour}:00") for hour in range(5)),
    used("unit", "1", "1", usage__pricing_unit="month"),
    used("euro", "1", "1", currency="EUR"),
    used("unmeasured", "1", "1", usage__amount_in_pricing_units=None),
    used("any account", "1", "1", billing_account_id="BBBBBB-BBBBBB-BBBBBB"),
    *(used(sku, "1", "1") for sku in ["other account", "too early", "unlisted"]),
]


@pytest.fixture(scope="module")
def built(new_sandbox):
    """The snapshots of 2 and 3 March come last, after a build."""
    sandbox = new_sandbox()
    late = [row for row in PRICES if str(row["pricing_as_of_time"].date()) in DAYS[3:5]]
    sandbox.run("load", "gcp", write_json(sandbox.root / "export.json", ROWS))
    for name, rows in [("first", [row for row in reversed(PRICES) if row not in late]), ("late", late)]:
        sandbox.run("load", "gcp-prices", write_json(sandbox.root / f"{name}.json", rows))
        sandbox.run("build")
    return sandbox


@pytest.fixture(scope="module")
def comparisons(built):
    return built.records("select * from gcp_price_comparisons order by month, price_valid_from")


def test_a_price_that_returns_to_an_old_value_is_a_third_version(built):
    first, second, third, fourth, last = (datetime.fromisoformat(DAYS[day]) for day in [0, 3, 5, 4, 6])
    assert built.rows("""
        select unit_price, valid_from, rates.valid_to, is_current, last_seen_at
        from gcp_tiered_rates as rates join gcp_sku_history using (sku_version_id, sku_id, valid_from, is_current)
        where sku_id = 'returns' and price_type = 'list' order by valid_from
    """) == [
        (1, first, second, False, datetime(2026, 3, 1)),
        (2, second, third, False, fourth),
        (1, third, None, True, last),
    ]


def test_a_tier_ends_where_the_next_starts_in_whatever_order_they_are_listed(built):
    assert built.rows("""
        select tier_number, start_usage_amount, end_usage_amount, unit_price, unit
        from gcp_tiered_rates where sku_id = 'reordered' and price_type = 'list' order by 1
    """) == [(1, 0, 10, 1, "hour"), (2, 10, None, Decimal("0.5"), "hour")]


def test_the_unit_price_is_for_one_unit(built):
    assert built.rows(
        "select price, pricing_unit_quantity, unit_price from gcp_tiered_rates where sku_id = 'millions' and price > 0"
    ) == [(Decimal("0.4"), 10**6, Decimal("0.0000004"))]


def test_each_sku_has_one_row_and_a_pricing_model(built):
    rows = built.rows("select sku_id, pricing_model, region from gcp_skus")
    assert sorted(sku for sku, *_ in rows) == sorted({row["sku"]["id"] for row in PRICES + ROWS})
    expected = {"returns": "ON_DEMAND", "steps": "TIERED", "free": "FREE_TIER", "unlisted": None}
    assert {(sku, model, "us-central1") for sku, model in expected.items()} <= set(rows)
    assert built.rows("select display_name, category from gcp_services") == [("Compute Engine", "Compute")]


@pytest.mark.parametrize(
    ("sku", "expected"),
    [
        ("returns", [("1", "1", "matches"), ("2", "2", "matches"), ("2", "1", "differs")]),
        ("steps", [("12", "12", "matches")]),
        ("named", [("2", "2", "matches")]),
        ("late", [("10", "10", "matches"), ("2", "2", "matches")]),
        ("negated", [("3", "3", "matches")]),
        ("overcharged", [("14", "12", "differs")]),
        ("changed", [("8", "8", "matches"), ("5", "5", "matches")]),
        ("per project", [("16", "16", "matches")]),
        ("per day", [("15", "15", "matches")]),
        ("contract", [("5.6", "5.6", "matches")]),
        ("millions", [("1.2", "1.2", "matches")]),
        ("thirds", [("0.666667", "0.666667", "matches")]),
        ("rounded", [("0.000005", "0.000007", "matches")]),
        ("any account", [("1", "1", "matches")]),
    ],
)
def test_charges_are_set_beside_the_price_of_their_time(comparisons, sku, expected):
    assert [
        (row["charged_micros"], row["expected_micros"], row["difference_micros"], row["status"])
        for row in comparisons
        if row["sku_id"] == sku
    ] == [
        (Decimal(charged) * 10**6, Decimal(due) * 10**6, (Decimal(charged) - Decimal(due)) * 10**6, status)
        for charged, due, status in expected
    ]


def test_the_list_cost_follows_its_own_tiers_under_a_flat_contract(comparisons):
    assert [row["list_micros"] for row in comparisons if row["sku_id"] == "contract"] == [12_000_000]


def test_what_cannot_be_priced_says_why_and_is_no_zero(comparisons):
    assert {
        row["sku_id"]: (row["status"], row["charged_micros"], row["list_micros"], row["difference_micros"])
        for row in comparisons
        if row["expected_micros"] is None
    } == {
        sku: (status, 1_000_000, None, None)
        for sku, status in {
            "unit": "other_unit",
            "euro": "other_currency",
            "unmeasured": "no_quantity",
            "other account": "no_price",
            "too early": "no_price",
            "unlisted": "no_price",
        }.items()
    }
