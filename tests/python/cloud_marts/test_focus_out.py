import json
import re
import subprocess
from datetime import datetime
from decimal import Decimal as D

import pytest

from support.cloud_bills import NET, PLAN, RESERVATION
from support.real_parts import missing
from support.sandbox import CHECKOUT

VALIDATOR = CHECKOUT / ".venv-focus-validator"

# Rules that focus-validator 2.2 fails on valid data.
WRONGLY_FAILED = {
    "BilledCost-C-005-C",  # wants a cost of 0 wherever the invoice issuer's name is not the provider's
    "InvoiceId-C-003-C",  # wants one of the next two
    "InvoiceId-C-004-C",  # wants every invoice id null
    "InvoiceId-C-005-C",  # wants none null
    "CapacityReservationStatus-C-004-C",  # wants a status also without a capacity reservation
    "CommitmentDiscountStatus-C-004-C",  # wants a status exactly where there is no commitment
}


def export(sandbox, path, sql="select * from focus"):
    sandbox.run("query", "--format", "parquet", "--out", path, sql)
    return path


def validate(path):
    """The rules that passed, and the MUST rules that failed by themselves and not through another rule."""
    if not (VALIDATOR / ".installed").exists():
        missing("focus-validator is not installed: make .venv-focus-validator/.installed")
    # It finds its list of currencies only from its site-packages, and exits with 0 whatever it finds.
    [folder] = VALIDATOR.glob("lib/*/site-packages")
    options = ["--data-file", path, "--validate-version", "1.2", "--applicability-criteria", "ALL", "--block-download"]
    command = [VALIDATOR / "bin" / "focus-validator", *options]
    result = subprocess.run(command, cwd=folder, env={"PYTHONUTF8": "1"}, capture_output=True, text=True, check=True)
    outcomes = re.findall(r"^\S+ (\S+): (PASS|FAIL)(.*)", result.stdout, re.MULTILINE)
    failed = [(rule, text) for rule, outcome, text in outcomes if outcome == "FAIL"]
    assert f"| Fail: {len(failed)} |" in result.stdout
    return (
        {rule for rule, outcome, _ in outcomes if outcome == "PASS"},
        {rule for rule, text in failed if "AND failed" not in text and "SHOULD" not in text} - WRONGLY_FAILED,
    )


def charges(sandbox, description, columns):
    sql = f"select {columns} from focus where x_Month = '2026-03' and ChargeDescription = ? order by all"
    return sandbox.rows(sql, description)


@pytest.mark.slow
def test_every_providers_rows_pass_the_validator(clouds, tmp_path):
    assert {name for (name,) in clouds.rows("select distinct x_Provider from focus")} >= set(NET)
    passed, failed = validate(export(clouds, tmp_path / "focus.parquet"))
    assert failed == set()
    assert passed >= {"ServiceCategory-C-003-M", "EffectiveCost-C-005-C", "Tags-C-001-M", "PricingUnit-C-003-O"}
    assert len(passed) > 300


@pytest.mark.slow
def test_the_validator_notices_a_broken_mart(clouds, tmp_path):
    sql = "select * replace (lower(ChargeFrequency) as ChargeFrequency, null::text as PublisherName) from focus limit 9"
    _, failed = validate(export(clouds, tmp_path / "focus.parquet", sql))
    assert failed >= {"ChargeFrequency-C-003-M", "PublisherName-C-003-M"}


def test_the_rules_that_the_validator_skips_without_a_charge_class_hold(clouds):
    sql = """
        select
            ListUnitPrice, ListCost, ContractedUnitPrice, ContractedCost, PricingQuantity, SkuId, SkuPriceId,
            PricingCategory
        from focus
        where ChargeCategory in ('Usage', 'Purchase') and ChargeClass is null and x_SourceFile not like '%/focus.csv'
            and x_SourceFile not like '%/samples/focus/%'
    """
    rows = clouds.rows(sql)
    assert len(rows) > 15
    for row in rows:
        list_price, list_cost, price, cost, quantity, *_ = row
        assert None not in row
        assert list_price * quantity == pytest.approx(list_cost, rel=D("1e-9"), abs=D("1e-9"))
        assert price * quantity == pytest.approx(cost, rel=D("1e-9"), abs=D("1e-9"))


def test_the_status_rules_that_the_validator_has_backwards_hold(clouds):
    wanted = "CommitmentDiscountId is not null and ChargeCategory = 'Usage'"
    assert clouds.rows(f"select distinct {wanted}, CommitmentDiscountStatus from focus order by all") == [
        (False, None),
        (True, "Unused"),
        (True, "Used"),
    ]


def test_billed_cost_is_each_providers_net(clouds):
    assert (
        dict(clouds.rows("select x_Provider, sum(BilledCost) from focus where x_Month = '2026-03' group by 1")) == NET
    )


def test_another_workspace_that_loads_it_has_the_same_totals(clouds, sandbox):
    sandbox.run("load", "focus", export(clouds, sandbox.root / "focus.parquet"))
    sandbox.run("build")
    for sql in (
        "select provider, billing_account_id, month, currency, net_micros from fct_provider_invoices order by all",
        """
        select provider, month, sub_account_id, charge_category = 'tax', sum(cost + credits), sum(amortized_cost)
        from fct_cloud_costs group by all order by all
        """,
    ):
        assert sandbox.rows(sql) == clouds.rows(sql) != []


def test_a_commitments_fee_is_a_purchase_and_its_unused_part_is_usage(clouds):
    columns = """
        ChargeCategory, BilledCost, EffectiveCost, CommitmentDiscountId, CommitmentDiscountStatus,
        CommitmentDiscountQuantity, CommitmentDiscountUnit
    """
    assert charges(clouds, "plan fee", columns) == [
        ("Purchase", 8, 0, PLAN, None, 8, "USD"),
        ("Usage", 0, D("1.5"), PLAN, "Unused", D("1.5"), "USD"),
    ]
    assert charges(clouds, "reserved fee", columns) == [
        ("Purchase", 3, 0, RESERVATION, None, 1, "Hours"),
        ("Usage", 0, D("0.75"), RESERVATION, "Unused", 120, "Hours"),
    ]
    assert charges(clouds, "idle", columns) == [("Usage", 0, 3, "r-1", "Unused", 5, "Hours")]
    assert charges(clouds, "bought", columns) == [("Purchase", 9, 0, "r-1", None, 1, "Hours")]
    assert charges(clouds, "never spread", columns) == [
        ("Purchase", 20, 0, "r-1", None, 1, "Hours"),
        ("Usage", 0, 20, None, None, None, None),
    ]


@pytest.mark.parametrize(
    ("description", "expected"),
    [
        ("on demand", [(4, 4, 40, 5, D("0.125"), 4, D("0.1"))]),
        ("plan usage", [(10, 7, 1, 10, 10, 10, 10)]),
        ("plan negation", [(-10, 0, 0, 0, 0, 0, 0)]),
        ("reserved usage", [(0, D("3.75"), 1, 6, 6, 6, 6)]),
        ("thirds", [(1, 1, 3, 1, D("0." + "3" * 18), 1, D("0." + "3" * 18))]),
        ("tax", [(2, 2, None, 2, None, 2, None)]),
        ("credited", [(7, 7, 1, 12, 12, 10, 10)]),
        # Usage that is in both of Azure's exports has its quantity and list cost once.
        ("plain", [(0, 0, 0, 0, D("0.75"), 0, D("0.5")), (2, 2, 4, 3, D("0.75"), 2, D("0.5"))]),
        ("covered", [(0, 0, 0, 0, 0, 0, 1), (0, 6, 10, 10, 1, 10, 1)]),
    ],
)
def test_costs_and_prices(clouds, description, expected):
    columns = "BilledCost, EffectiveCost, PricingQuantity, ListCost, ListUnitPrice, ContractedCost, ContractedUnitPrice"
    assert charges(clouds, description, columns) == expected


def test_prices_are_also_given_in_the_price_lists_currency(clouds):
    columns = "ListUnitPrice, PricingCurrency, PricingCurrencyListUnitPrice, PricingCurrencyEffectiveCost"
    assert charges(clouds, "yen", columns) == [(3_750_000, "USD", 25_000, 200_000)]


def test_tags_are_json_and_a_resource_inherits_its_projects(clouds):
    [(aws,)], [(google,)] = charges(clouds, "on demand", "Tags"), charges(clouds, "credited", "Tags")
    assert json.loads(aws) == {"team": 'we"b', "aws:createdBy": "root"}
    assert json.loads(google) == {"app": "shop", "env": "prod", "site": "zrh", "team": "web"}
    assert charges(clouds, "tax", "Tags") == [(None,)]


def test_every_billing_period_is_the_invoice_month_with_an_open_end(clouds):
    periods = clouds.rows("select distinct BillingPeriodStart, BillingPeriodEnd from focus where x_Month = '2026-03'")
    assert periods == [(datetime(2026, 3, 1), datetime(2026, 4, 1))]


def test_a_refund_of_an_earlier_month_is_a_correction_and_late_usage_is_not(clouds):
    assert charges(clouds, "refund", "ChargeCategory, ChargeClass") == [("Adjustment", "Correction")]
    assert charges(clouds, "late", "ChargeCategory, ChargeClass") == [("Usage", None)]


def test_services_are_classified_and_a_vendors_own_category_is_kept(clouds):
    columns = "ProviderName, ServiceCategory, ServiceSubcategory, ChargeFrequency"
    assert charges(clouds, "on demand", columns) == [("AWS", "Compute", "Virtual Machines", "Usage-Based")]
    assert charges(clouds, "vendor", columns) == [("Snowdrift", "Analytics", "Other (Analytics)", "Usage-Based")]
