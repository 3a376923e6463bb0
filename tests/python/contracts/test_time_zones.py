"""Months in local time."""

from collections import Counter
from datetime import UTC, datetime, timedelta
from random import Random
from zoneinfo import ZoneInfo, available_timezones

import pytest

from meterhouse._internal.price_book import read_price_book
from meterhouse._internal.zones import Calendar, month_shifts, utc_offsets
from support.business import bill
from support.contracts import Contracts, add_settings, holds, totals
from support.gcp import write_json
from support.sandbox import hours

YEAR = hours("2026-01-30", "2026-11-03")


def local(hour, zone):
    return hour.replace(tzinfo=UTC).astimezone(ZoneInfo(zone))


def one_an_hour(sandbox, discount_ends=None):
    book = Contracts()
    book.add("products", "source,amount,valid_from,valid_to\napi,1,,\ndated,1,,2026-04-10\ndated,0,2026-04-10,")
    book.use("acme", dict.fromkeys(YEAR, 1), "api")
    book.use("dated", dict.fromkeys(YEAR, 1))
    book.add("products", source="stored", amount=1, measure="avg")
    book.use("stored", dict.fromkeys(YEAR, 80))
    book.add("discounts", source="api:*:short", percent=10, valid_to=discount_ends)
    book.use("short", dict.fromkeys(YEAR, 1), "api")
    book.add("fees", tenant="fee", name="Platform", amount=31, valid_from="2026-03-17", valid_to="2026-04-01")
    return book.build(sandbox, YEAR)


def test_a_zone_begins_where_utc_ended_and_then_stays(sandbox):
    one_an_hour(sandbox)
    sandbox.run("push", "--month", "2026-03")
    settings = sandbox.root / "meterhouse.toml"
    add_settings(sandbox, 'timezone = "Europe/Zurich"')
    refusal = sandbox.run("build", exit_code=2).stderr
    assert "2026-03" in refusal and 'timezone_from = "2026-04"' in refusal

    add_settings(sandbox, 'timezone_from = "2026-04"')
    assert "drifted" not in sandbox.run("build").output
    billed = totals(sandbox, "acme")
    assert [billed[f"2026-{month}"] for month in ("03", "04", "10")] == [744, 718, 745]
    assert sum(billed.values()) == len(YEAR)
    assert totals(sandbox, "dated")["2026-04"] == 9 * 24 - 2

    sandbox.run("push", "--month", "2026-04")
    settings.write_text(settings.read_text().replace("Europe/Zurich", "Asia/Tokyo"))
    assert 'Go back to timezone = "Europe/Zurich"' in sandbox.run("build", exit_code=2).stderr


# In Havana the clock shows midnight twice on 1 November 2026. Lord Howe moves its own by half an hour.
@pytest.mark.parametrize("zone", ["Europe/Zurich", "America/Havana", "Australia/Lord_Howe"])
def test_each_hour_is_billed_once_in_the_month_in_which_it_starts(sandbox, zone):
    add_settings(sandbox, f'timezone = "{zone}"')
    if has_cloud_cost := zone == "America/Havana":
        sandbox.seeds(cost_owners="source,tenant,valid_to\ngcp,owner,2026-03-31\n")
        sandbox.run("load", "gcp", write_json(sandbox.root / "gcp.json", bill("2026-03", "A", "p")))
    one_an_hour(sandbox, discount_ends="2026-03-31")
    # A discount's last day is local, and an owner's is in UTC.
    for tenant in ["short", *["owner"] * has_cloud_cost]:
        assert holds(sandbox, tenant) == {"period_gap"}
    billed = totals(sandbox, "acme")
    assert billed == Counter(f"{local(hour, zone):%Y-%m}" for hour in YEAR)
    assert zone != "Europe/Zurich" or (billed["2026-03"], billed["2026-10"]) == (743, 745)
    assert sandbox.rows("select count(*), count(distinct hour_start) from fct_usage where tenant = 'acme'") == [
        (len(YEAR),) * 2
    ]
    assert totals(sandbox, "dated")["2026-04"] == sum(
        f"{local(hour, zone):%m%d}" in {f"040{day}" for day in range(10)} for hour in YEAR
    )
    assert {totals(sandbox, "stored")[f"2026-{month:02d}"] for month in range(2, 11)} == {80}
    assert totals(sandbox, "fee") == {"2026-03": 15}
    assert not holds(sandbox, "acme") and not holds(sandbox, "acme", "2026-10")
    days = sandbox.rows("select hour_start, day, hour from dim_date_time")
    assert all((local(start, zone).day, local(start, zone).hour) == (day, hour) for start, day, hour in days)


def test_in_any_zone_the_months_follow_each_other_and_hold_the_hours_that_start_in_them():
    """The models take each month's start, and the loader each hour's month, from what is compared here."""
    random = Random(15)
    for zone in random.sample(sorted(available_timezones() - {"localtime"}), 60):
        year, first = random.randint(2020, 2030), random.choice([None, f"{random.randint(2, 12):02d}"])
        calendar = Calendar(zone, first and f"{year}-{first}")
        shifts, offsets = month_shifts(calendar), utc_offsets(calendar)
        for month in range(1, 13):
            at = 36 * (year - 2000) + 3 * (month - 1)
            start = datetime(year, month, 1) + timedelta(hours=int(shifts[at : at + 3]))
            before, name = start - timedelta(hours=1), f"{year}-{month:02d}"
            assert calendar.month_of(before) < name == calendar.month_of(start), (zone, name)
            if first and month <= int(first):
                assert start == datetime(year, month, 1)
            else:
                assert f"{local(before, zone):%Y-%m}" < name == f"{local(start, zone):%Y-%m}", (zone, name)
                minutes = [minutes for since, end, minutes in offsets if since <= start < end]
                assert minutes == [local(start, zone).utcoffset() / timedelta(minutes=1)]


def test_typed_times_are_local_but_for_offsets_and_providers_and_fmt_keeps_them_so(unbuilt):
    add_settings(unbuilt, 'timezone = "america/new_york"\ntimezone_from = "2026-04"')
    typed = [
        "2026-03-10",
        "2026-04-01",
        "10.04.2026",
        "2026-04-11 14:00",
        "2026-04-12T00:00Z",
        "2026-04-13T00:00-07:00",
    ]
    unbuilt.seeds(
        products="source,amount,valid_from\n" + "".join(f"p{n},1,{time}\n" for n, time in enumerate(typed)),
        markups="source,percent,valid_from\ngcp,1,2026-04-10",
    )
    for _ in range(2):
        book = read_price_book(unbuilt.root / "seeds")
        starts = [row.text("valid_from")[5:13] for row in book["products"] + book["markups"]]
        assert starts == ["03-10 00", "04-01 00", "04-10 04", "04-11 18", "04-12 00", "04-13 07", "04-10 00"]
        unbuilt.run("fmt")
