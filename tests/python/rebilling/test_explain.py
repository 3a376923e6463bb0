"""`meterhouse explain`, in its three forms."""

import os
import re

import pytest

from support.gcp import credit
from support.rebilling import Cases, cost
from support.sandbox import MARCH, series


@pytest.fixture(scope="module")
def built(new_sandbox):
    cases = Cases()
    cases.add(
        cost("100", "shared", credits=[credit("-10")]),
        cost("18", "shared", cost_type="tax"),
        queries="memory,memory,true",
        discounts="memory:*:acme,25",
        cost_owners="gcp,,platform\ngcp:*:web,,acme\ngcp,team",
        allocations="""
            first,sub_account:shared,fixed,tenant:middle,40
            first,sub_account:shared,fixed,tenant:other,60
            second,tenant:middle,even,sub_account:web
            second,tenant:middle,even,tenant:other
        """,
        markups="gcp,1\ngcp:*:acme,10",
        tenants="acme,EUR",
        exchange_rates="USD,EUR,0.9",
    )
    sandbox = cases.load_into(new_sandbox())
    sandbox.seeds(
        products="""
        source,amount,valid_from,valid_to
        memory,7,,
        memory:*:acme,0.5,,
        memory:zürich:acme,3,,2026-03-01
        memory:other,9,,
        """,
        overrides="""
        query,product,category,quantity,reason,valid_from,valid_to
        memory,memory:zürich:acme,c,6,lost,2026-03-01T03:00,2026-03-01T04:00
        """,
    )
    sandbox.store_usage("memory", [series("memory:zürich:acme", dict.fromkeys([*MARCH[:3], MARCH[9]], "1.5"))])
    sandbox.run("build")
    return sandbox


def explained(sandbox, *arguments):
    return re.sub(" +", " ", sandbox.run("explain", *arguments).stdout)


def line_id(sandbox, kind):
    ((found,),) = sandbox.rows("select line_id from fct_invoice_lines where tenant = 'acme' and kind = ?", kind)
    return found


def assert_in_order(text, *parts):
    assert re.search(".*".join(map(re.escape, parts)), text, re.DOTALL), text


def test_a_metered_line_shows_its_hours_its_rows_and_its_arithmetic(built):
    assert_in_order(
        explained(built, line_id(built, "usage")),
        "2026-03-01T00:00 2026-03-01T03:00 3 1.5 4.5",
        "2026-03-01T03:00 2026-03-01T04:00 1 6 6",
        "2026-03-01T09:00 2026-03-01T10:00 1 1.5 1.5",
        "seeds/products.csv, line 3 memory:*:acme price 0.5 USD",
        "seeds/discounts.csv, line 2",
        "seeds/overrides.csv, line 2",
        "seeds/exchange_rates.csv, line 2",
        "0.5 USD × 0.9 = 0.45 EUR",
        "12 × 0.45 × (100 − 25) / 100 = 4.05",
        "billed: 4.05 EUR",
    )


def test_a_cloud_line_shows_its_way_from_the_export(built):
    assert_in_order(
        explained(built, line_id(built, "cloud")),
        "gcp.json 2 118.00 -10.00",
        "platform seeds/cost_owners.csv, line 2: gcp 2 108.00 0.00 18.00 90.00",
        "first (fixed) seeds/allocations.csv, line 2 sub_account:shared tenant:middle 90.00 40 of 100 36.00",
        "second (even) seeds/allocations.csv, line 4 tenant:middle sub_account:web, owned by acme",
        "(seeds/cost_owners.csv, line 3) 36.00 1 of 2 18.00",
        "seeds/markups.csv, line 3",
        "18.00 USD × (100 + 10) / 100 × 0.9 = 17.82",
    )


def test_a_key_shows_the_lookup_order(built):
    order = re.findall(r"\d+\. (\S+)", explained(built, "a:b:c:d:e", "--at", "2026-03-01"))
    assert " ".join(order) == (
        "a:b:c:d:e a:b:c:*:e a:b:*:d:e a:*:c:d:e a:b:*:*:e a:*:c:*:e a:*:*:d:e a:*:*:*:e "
        "a:b:c:d a:b:*:d a:*:c:d a:*:*:d a:b:c a:*:c a:b a"
    )


@pytest.mark.parametrize(
    ("key", "at", "verdict"),
    [
        ("memory:zu\u0308rich:acme", "2026-02-28T23:59", "seeds/products.csv, line 4 wins"),
        ("memory:zürich:acme", "2026-03-01", "seeds/products.csv, line 3 wins"),
        ("memory:x:acme" + ":x" * 60, "2026-03-01", "seeds/products.csv, line 3 wins"),
        ("memory", "2026-03-01", "seeds/products.csv, line 2 wins"),
        ("it's {{ odd }}", "2026-03-01", "No product matches"),
        ("gcp:1:web:Compute Engine", "2026-03-01", "Without labels, the cost belongs to acme."),
        ("gcp:1:acme:web:Compute Engine", "2026-03-01", "seeds/markups.csv, line 3 wins"),
    ],
)
def test_a_key_shows_the_row_that_wins_in_that_hour(built, key, at, verdict):
    assert verdict in explained(built, key, "--at", at)


def test_what_is_neither_a_line_nor_a_key_with_a_time_is_refused(built):
    assert 'No invoice line has the id "0123"' in built.run("explain", "0123", exit_code=1).stderr
    assert "--at" in built.run("explain", "memory:x", exit_code=2).stderr


def test_explain_does_not_import_dbt(built):
    result = built.spawn("explain", "memory", "--at", "2026-03-01", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert result.returncode == 0
    assert not re.search(r"\| +dbt\b", result.stderr)
