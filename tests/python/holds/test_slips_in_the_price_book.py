"""Slips that change an amount hold the tenants that they reach. All share October, each with tenants of its own."""

import json
import re
from decimal import Decimal

import pytest

from meterhouse._internal.store.raw import RawStore
from meterhouse._internal.store.writer import open_writer
from support.business import bill, daily, held, holds, month_hours, totals, warnings
from support.gcp import write_json
from support.sandbox import series

MONTH = "2026-10"
HOURS = month_hours(MONTH)
OUTAGE = "2026-10-05T12:00,2026-10-05T13:00"

BOOK = {
    "queries": """
        name,promql,sparse,valid_from,valid_to
        m,m,true,,
        bytes,bytes,true,,
        paused,paused,true,,2026-10-15
        paused,paused,true,2026-10-16,
        renamed,same text,true,,
        moved,edited,true,2026-10-16,
        original,copied,true,,2026-10-20
        copy,copied,true,,
        first-name,handed on,true,,2026-10-15
        next-name,handed on,true,2026-10-16,
        driver,weights,true,,2026-10-16
        new-driver,weights,true,2026-10-16,
    """,
    "products": """
        source,amount,currency,valid_from,valid_to
        m,1,,,
        paused,1,,,
        renamed,1,,,
        q,1,,,
        m:*:Case,0.5,,,
        m:*:spa ce,0.5,,,
        m:*:Mended,0.5,,,
        m:*:mended,0.5,,,
        m:*:second,0.5,,,2026-10-16
        m:*:Second,0.4,,2026-10-16,
        m:*:tpyo,0.5,,,
        m:*:long-gone-customer,0.5,,,
        m:*:gap,0.5,,01.10.2026,31.10.2026
        m:*:gap,0.4,,01.11.2026,
        m:*:idle-in-gap,0.5,,,2026-10-31
        m:*:idle-in-gap,0.4,,2026-11-01,
        m:*:outranks,0.5,,,2026-10-31
        m:*:outranks,0.4,,2026-11-01,
        m:z:outranks,0.3,,,
        m:*:pause,0.5,,,2026-10-10
        m:*:pause,0.5,,2026-10-12,
        m:*:rewritten,0.5,,,2026-10-15
        m:z:rewritten,0.4,,2026-10-16,
        m:starless,0.5,,,
        bytes,0.00000000009,USD,,
        m:*:last-price,0.5,,2026-01-01,2026-10-31
        m:*:idle-at-the-end,0.5,,,2026-10-31
        m:*:one-day,0.5,,2026-10-30,2026-10-31
        m:*:changed-on-31st,0.5,,,2026-10-31
        m:*:changed-on-31st,0.4,,2026-10-31,
    """,
    "discounts": """
        source,percent,valid_from,valid_to,bounds
        m:*:amce,10,,,
        m:*:closed-end,10,,2026-10-15,[]
        m:*:closed-end,20,2026-10-16,,
        m:*:last-discount,10,,2026-10-31,[]
        m:*:whole-month,10,,2026-11-01,
    """,
    "tenants": """
        source,currency
        many-bytes,EUR
        few-bytes,EUR
        Listed,EUR
        Twin,
        twin,
    """,
    "exchange_rates": "from_currency,to_currency,rate\nUSD,EUR,0.92\n",
    "overrides": f"""
        query,product,category,tenant,quantity,reason,valid_from,valid_to
        m,m:z:stray,Web,,5,outage,{OUTAGE}
        m,m:z:Key,web,,5,outage,{OUTAGE}
        m,m:z:replaced,web,,5,outage,{OUTAGE}
        m,m:z:by-hand,web,,5,never measured,{OUTAGE}
        m,m:z:short,deep,,5,a prefix,{OUTAGE}
        m,m:z:letters:wbe,deep,,0,a credit,{OUTAGE}
        bytes,m:z:other-query,web,,5,outage,{OUTAGE}
        m,m:z:inclusive,web,,5,first half,2026-10-01,2026-10-15
        m,m:z:inclusive,web,,6,second half,2026-10-16,2026-11-01
        m,m:z:two-outages,web,,5,one,2026-10-14,2026-10-15
        m,m:z:two-outages,web,,5,another,2026-10-16,2026-10-17
        m,m:z,moved,,100,before the move,{OUTAGE}
        m,m:z,moved,,200,after the move,2026-10-25T12:00,2026-10-25T13:00
        m,m:y,unsure,,7,between two owners,2026-10-15T00:00,2026-10-15T01:00
    """,
    "cost_owners": """
        source,label,tenant,valid_from,valid_to
        gcp,,platform,,
        gcp:*:Shop,,shop,,
        gcp,team=Data,data,,
        gcp,Cost Center=7,seven,,
        gcp,app=web,webber,,
        gcp,customer,,,
        gcp:*:handover,,giver,,2026-10-15
        gcp:*:handover,,taker,2026-10-16,
        gcp:*:pool,,pool,,
        gcp:*:marked,,marked,,
        gcp:*:both,,Both,,
        gcp:*:twin,,Twin,,
        gcp:*:shared,,sharer,,
        gcp:*:owner-form,,former,,
        gcp:*:squad,squad,,,2026-10-31
    """,
    "markups": "source,percent\ngcp:*:Marked,10\ngcp:*:owner-form,10\n",
    "allocations": """
        rule,source,method,target,driver
        share,sub_account:Shared,even,tenant:receiver,
        by-driver,tenant:pool,usage,tenant:driven,driver
    """,
    "waivers": "month,issue,subject,reason\n2026-10,unpriced,gpu:z:trail,free\n",
}

METERED = (
    *("acme", "case", "space", "mended", "second", "typo", "gap", "outranks", "pause", "closed-end", "listed"),
    *("stray", "key", "replaced", "both", "twin", "bystander"),
    *("rewritten", "starless", "other-query", "inclusive", "two-outages", "tagged", "split", "Split"),
    *("last-price", "one-day", "changed-on-31st", "last-discount", "whole-month"),
)


@pytest.fixture(scope="module")
def october(new_sandbox):
    sandbox = new_sandbox()
    sandbox.seeds(queries="name,promql\ndropped,dropped\nold-name,same text\nmoved,as it was\n")
    sandbox.store_usage("moved", [series("q:z:unbilled", daily(MONTH, days=slice(15)))], HOURS[:360])
    kept = RawStore.read(sandbox.workspace).all_files
    sandbox.store_usage("dropped", [series("dropped:z:orphan", daily(MONTH))], HOURS)
    sandbox.store_usage("old-name", [series("renamed:z:refetched", daily(MONTH))], HOURS)
    sandbox.seeds(**BOOK)
    halves = daily(MONTH, days=slice(14)), daily(MONTH, days=slice(15, None))
    usage = [
        *(series(f"m:z:{tenant}", daily(MONTH), "web") for tenant in METERED),
        *(series(key, daily(MONTH), "deep") for key in ("m:z:short:web", "m:z:letters:web")),
        *(series(f"m:z:{tenant}", halves[0]) for tenant in ("idle-in-gap", "idle-at-the-end")),
        series("gpu:z:trial", daily(MONTH)),
        *(series("m:z", half, "moved", tenant=name) for half, name in zip(halves, ("before", "after"), strict=True)),
        *(series("m:y", half, "unsure", tenant=name) for half, name in zip(halves, ("either", "or"), strict=True)),
    ]
    sandbox.store_usage("m", usage, HOURS)
    sandbox.store_usage("renamed", [series("renamed:z:refetched", daily(MONTH))], HOURS)
    sandbox.store_usage("paused", [series("paused:z:unfetched", halves[0])], HOURS[:336] + HOURS[360:])
    for query, tenant, first, end in [
        *(("moved", "unbilled", 15, 31), ("original", "twice", 0, 19), ("copy", "twice", 0, 31)),
        *(("first-name", "handed-on", 0, 14), ("next-name", "handed-on", 15, 31)),
        *(("driver", "driven", 0, 15), ("new-driver", "driven", 15, 31)),
    ]:
        found = [series(f"q:z:{tenant}", daily(MONTH, days=slice(first, end)))]
        sandbox.store_usage(query, found, HOURS[24 * first : 24 * end])
    with open_writer(sandbox.workspace) as writer:
        writer.add(file for file in kept if file.meta["query"] == "moved")
        writer.commit()
    sizes = {"many-bytes": 10**14, "few-bytes": 10**9}
    sandbox.store_usage("bytes", [series(f"bytes:z:{name}", {HOURS[0]: size}) for name, size in sizes.items()], HOURS)
    projects = ("shop", "handover", "marked", "both", "twin", "shared", "owner-form", "pool")
    rows = [row for name in projects for row in bill(MONTH, "A", name)]
    rows += bill(MONTH, "A", "lake", tags={"team": "data"}) + bill(MONTH, "A", "ledger", tags={"cost_center": "7"})
    for tags in ({"app": "web"}, {"App": "web"}, {"customer": "Tagged"}, {"squad": "named-by-label"}):
        rows += bill(MONTH, "A", "-".join(tags), tags=tags)
    sandbox.run("load", "gcp", write_json(sandbox.root / "gcp.json", rows))
    sandbox.run("build")
    return sandbox


HOLDS = {
    ("near_miss", "m:*:Case"): {"case"},
    ("near_miss", "m:*:spa ce"): {"space"},
    ("near_miss", "m:*:Second"): {"second"},
    ("near_miss", "Listed"): {"listed"},
    ("near_miss", "m:z:Key"): {"key", "Key"},
    ("near_miss", "gcp:*:Shop"): {"shop", "platform"},
    ("near_miss", "gcp team=Data"): {"data", "platform"},
    ("near_miss", "gcp Cost Center=7"): {"seven", "platform"},
    ("near_miss", "gcp:*:Marked"): {"marked"},
    ("near_miss", "Both"): {"Both", "both"},
    ("near_miss", "sub_account:Shared"): {"sharer"},
    ("period_gap", "m:*:gap"): {"gap"},
    ("period_gap", "m:*:closed-end"): {"closed-end"},
    ("period_gap", "m:*:last-price"): {"last-price"},
    ("period_gap", "m:*:last-discount"): {"last-discount"},
    ("period_gap", "gcp:*:squad squad"): {"named-by-label", "platform"},
    ("period_gap", "paused"): {"unfetched"},
    ("period_gap", "gcp:*:handover"): {"giver", "platform"},
    ("stray_override", "m:z:stray"): {"stray"},
    ("stray_override", "m:y"): {"either", "or"},
    ("stray_override", "m:z:short"): {"short"},
    ("stray_override", "m:z:letters:wbe"): {"letters"},
    ("stray_override", "m:z:other-query"): {"other-query"},
    ("period_gap", "m:z:inclusive"): {"inclusive"},
    ("period_gap", "m:*:rewritten"): {"rewritten"},
    ("period_gap", "first-name"): {"handed-on"},
    ("period_gap", "by-driver"): {"driven"},
    ("near_miss", "gcp app=web"): {"webber", "platform"},
    ("near_miss", "Tagged"): {"Tagged", "tagged"},
    ("near_miss", "Key"): {"Key", "key"},
    ("near_miss", "Split"): {"Split", "split"},
    ("orphaned_usage", "moved"): {"unbilled"},
    ("duplicate_query", "original"): {"twice"},
    ("imprecise_price", "bytes"): {"many-bytes"},
    ("orphaned_usage", "dropped"): {"orphan"},
    ("unpriced", "gpu:z:trial"): {"trial"},
}


@pytest.mark.parametrize("cause", HOLDS, ids=" ".join)
def test_a_slip_holds_whom_it_reaches(october, cause):
    assert holds(october, MONTH).get(cause) == HOLDS[cause]


def test_nothing_else_holds_and_nobody_else_is_held(october):
    assert holds(october, MONTH).keys() == HOLDS.keys()
    assert held(october, MONTH) == set().union(*HOLDS.values())


@pytest.mark.parametrize(
    ("subject", "place", "nearest"),
    [
        ("m:*:amce", "discounts.csv, line 2", '"m:z:acme"'),
        ("m:*:tpyo", "products.csv, line 12", '"m:z:typo"'),
        ("gcp:*:owner-form", "markups.csv, line 3", 'The nearest is "gcp:A:'),
        ("m:starless", "products.csv, line 25", "matches nothing"),
        ("m:z:by-hand", "overrides.csv, line 5", "meets no series"),
        ("gpu:z:trail", "waivers.csv, line 2", '"gpu:z:trial"'),
    ],
)
def test_a_row_that_matches_nothing_is_named_with_the_nearest_key(october, subject, place, nearest):
    detail = warnings(october, MONTH)["unused_row", subject]
    assert place in detail and nearest in detail


def test_a_price_that_is_near_no_key_is_not_named(october):
    assert ("unused_row", "m:*:long-gone-customer") not in warnings(october, MONTH)


def test_an_override_takes_the_tenant_that_the_series_had_in_that_hour(october):
    billed = totals(october, MONTH)
    assert (billed["before"], billed["after"]) == (13 + 100, 15 + 200)
    assert (billed["replaced"], billed["by-hand"]) == (30 + 5, 5)


def test_check_lists_each_cause_once_with_its_money_largest_first(october):
    listed = json.loads(october.run("check", "--month", MONTH, "--json", exit_code=1).stdout)
    assert sorted((cause["issue"], cause["subject"]) for cause in listed["holds"]) == sorted(HOLDS)
    billed = totals(october, MONTH)
    sums = [Decimal(cause["held"][0]["micros"]) / 10**6 for cause in listed["holds"]]
    assert sums == sorted(sums, reverse=True)
    for cause, amount in zip(listed["holds"], sums, strict=True):
        assert set(cause["tenants"]) == HOLDS[cause["issue"], cause["subject"]]
        assert amount == sum(billed[tenant] for tenant in cause["tenants"])
    assert listed["held"] == len(held(october, MONTH))

    text = october.run("check", "--month", MONTH, exit_code=1).stdout
    first_cause = re.search(r"^\w+: .* holds .*", text, re.MULTILINE)[0]
    assert first_cause.startswith("imprecise_price: bytes holds 8,300.00 EUR on the invoices of many-bytes.")
    assert 'seeds/products.csv, line 14: "m:*:gap" ends at 2026-10-31T00:00' in text
    assert "and the next start at 2026-11-01," in text
    assert '"m:*:last-price" ends at 2026-10-31T00:00, and the month only at 2026-11-01T00:00.' in text


def test_the_waivers_that_check_prints_release_everything(october, tmp_path):
    sandbox = october.copy_to(tmp_path)
    listed = json.loads(sandbox.run("check", "--month", MONTH, "--json", exit_code=1).stdout)
    sandbox.seeds(waivers="\n".join(["month,issue,subject,reason", *(cause["waiver"] for cause in listed["holds"])]))
    sandbox.run("build")
    assert "0 held" in sandbox.run("check", "--month", MONTH).stdout
