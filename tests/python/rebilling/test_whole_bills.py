"""An invoice waits until each export shows that it is whole, and no longer."""

from datetime import date, datetime, timedelta

import pytest

from meterhouse._internal import clock
from support.bills import Bills, aws, azure, focus, google, holds, totals
from support.exports import azure_manifest, stored, write_csv, write_json
from support.gcp import standard
from support.gcp import write_json as write_rows

BILLS = Bills()
INCOMPLETE = {("cloud_incomplete", "user")}
DOUBTFUL = {("doubtful_export", "user")}
DIFFERS = {("provider_total_differs", "user")}
INVOICED, BLANK = {"bill__InvoiceId": "EUINDE26-1"}, {"bill__InvoiceId": ""}
EXPECTED = {}


def case(account, *rows, held=frozenset(), **options):
    BILLS.add(account, *rows, **options)
    EXPECTED[account] = held


def span(first, last):
    start = date.fromisoformat(f"2026-{first}")
    return [start + timedelta(days=step) for step in range((date.fromisoformat(f"2026-{last}") - start).days + 1)]


def daily(days):
    return [google("1", start=f"{day}T23:00") for day in days]


def workdays(first, last):
    return [day for day in span(first, last) if day.weekday() < 5]


def busy(lost=None):
    """Usage is exported nine hours later, so each day's evening is in the next day's extract."""
    rows = [google("1", start=f"{day}T{hour}") for day in span("03-01", "03-31") for hour in ("05:00", "23:00")]
    return [row for row in rows if row["export_time"].date() != lost]


def from_the_15th(day):
    return azure("10", start=f"2026-{day}", BillingPeriodStartDate="03/15/2026", BillingPeriodEndDate="04/14/2026")


def without_credits(row):
    return {name: value for name, value in row.items() if name != "credits"}


case("aws-whole", aws("1"))
case("aws-last-day", aws("1", start="2026-03-31T05:00"), held=INCOMPLETE)
case("aws-small", aws("1", start="2026-03-03", **INVOICED), aws("1", start="2026-03-31", **INVOICED))
case("aws-no-invoice", aws("1", **BLANK), aws("9", kind="Fee", **INVOICED), held=INCOMPLETE)
case("aws-pro-forma", *(aws("1", start=f"2026-{day}T23:00", **BLANK) for day in ("01-31", "02-28", "03-31")))
case("aws-never-asked", *(aws("1", start=f"2026-{day}T23:00", **BLANK) for day in ("02-28", "03-31")), held=INCOMPLETE)
case("aws-only-a-fee", aws("1", start="2026-02-28T23:00"), aws("9", kind="Fee", start="2026-03-01"), held=INCOMPLETE)
case("aws-closed", aws("1", start="2026-03-10T09:00"))
case("aws-closed-later", aws("1", start="2026-03-10T09:00"), held=INCOMPLETE)
case("aws-not-closed", aws("1", start="2026-03-20T09:00"), held=INCOMPLETE)
case("aws-goes-on", aws("1", start="2026-03-10T09:00"), held=INCOMPLETE)
BILLS.add("aws-goes-on", aws("1", start="2026-04-20"), apart=True)
case("aws-went-on", aws("1", start="2026-02-28T23:00"), held=INCOMPLETE)
case("012345678901", aws("1", start="2026-03-10T09:00"))
case("aws-sparse", aws("1", start="2026-03-10T09:00"))
case("aws-proved", aws("1.004", start="2026-03-10T09:00", **BLANK), aws("0.2", kind="Tax", **BLANK))
case("aws-other-total", aws("1"), held=DIFFERS)
case("111122223333", aws("1"), held=DIFFERS)
case("555566667777", aws("1"))
case("555566667778", aws("2"))
case("sole", focus("1", ProviderName="Vendor"), held=DIFFERS)

case("az-small", azure("1", start="2026-03-03"), azure("1"))
case("az-short", azure("1", start="2026-03-30"), held=INCOMPLETE)
case(
    "az-two",
    azure("1", start="2026-03-10"),
    options=["--export", "west"],
    held=INCOMPLETE,
)
BILLS.add("az-two", azure("1", "other"), options=["--export", "east"])
case("az-renamed", azure("1", start="2026-02-28"), options=["--export", "west"])
BILLS.add("az-renamed", azure("1"), options=["--export", "east"])
case("az-no-amortized", azure("1", start="2026-02-28"), azure("1"), held=INCOMPLETE)
BILLS.add("az-no-amortized", azure("1", start="2026-02-28"), options=["--amortized"])
case("az-half-period", from_the_15th("03-15"), from_the_15th("03-31"), held=INCOMPLETE)
case("az-second-half", from_the_15th("04-01"), from_the_15th("04-14"), held=INCOMPLETE)
case("az-period", from_the_15th("03-15"), from_the_15th("03-31"))
BILLS.add("az-period", from_the_15th("04-01"), from_the_15th("04-14"), apart=True)
case(
    "az-from-15th",
    *(azure("1", start=str(day)) for day in span("02-28", "02-28") + span("03-15", "03-31")),
    held=INCOMPLETE,
)
case("az-weekends", *(azure("1", start=str(day)) for day in workdays("02-02", "03-31")))
case(
    "aws-middle",
    *(aws("1", start=str(day), **INVOICED) for day in span("03-01", "03-09") + span("03-20", "03-31")),
    held=INCOMPLETE,
)
for name, (days, held) in {
    "and-an-idle-day": (span("03-01", "03-04") + span("03-06", "03-09") + span("03-24", "03-31"), INCOMPLETE),
    "and-weekends": (workdays("03-02", "03-09") + workdays("03-24", "03-31"), INCOMPLETE),
    "twice": (span("03-01", "03-05") + span("03-12", "03-17") + span("03-24", "03-31"), INCOMPLETE),
    "of-a-holiday": (workdays("03-02", "03-06") + workdays("03-16", "03-31"), set()),
    "of-a-small-account": (span("03-02", "03-05") + span("03-17", "03-18") + span("03-30", "03-31"), set()),
}.items():
    case(f"az-gap-{name}", *(azure("1", start=str(day)) for day in days), held=held)
case("az-mistaken", azure("1", reservation="r"), apart=True, held=DOUBTFUL)
# A second file without a manifest follows the first.
for name, (rows, held) in {
    "other-costs": ([azure("7")], DOUBTFUL),
    "new-tags": ([azure("5", Tags={"team": "a"})], set()),
    "other-texts": ([azure("5", MeterName="Renamed")], set()),
    "more-rows": ([azure("5"), azure("1")], set()),
    "more-rows-and-other-costs": ([azure("7"), azure("1")], DOUBTFUL),
    "more-rows-and-other-tags": ([azure("5", Tags={"team": "a"}), azure("1")], DOUBTFUL),
    "invoiced": ([azure("7", InvoiceId="G1")], set()),
    "proved": ([azure("7")], set()),
}.items():
    case(f"az-rerun-{name}", azure("5"), held=held)
    BILLS.add(f"az-rerun-{name}", *rows, apart=True)
# Owners use Azure's labels, and none of FOCUS vendors'.
BILLS.owners["azure:az-other-tags,team=b"] = "az-other-tags/user"
for name, tags in {"az-other-tags": {"team": "a"}, "az-lost-tags": {}}.items():
    case(name, azure("5", Tags={"team": "b"}), held=DOUBTFUL)
    BILLS.add(name, azure("5", Tags=tags), apart=True)
case("vendor-rerun-other-tags", focus("5", ProviderName="Another", Tags='{"team": "b"}'))
BILLS.add("vendor-rerun-other-tags", focus("5", ProviderName="Another", Tags='{"team": "a"}'), apart=True)
case("az-estimate-after-the-final", azure("5", InvoiceId="G1"), held=DOUBTFUL)
BILLS.add("az-estimate-after-the-final", azure("7"), azure("1"), apart=True)
BILLS.add("az-estimate-after-the-final", azure("7"), azure("1"), azure("2"), apart=True)
case("aws-rerun", aws("5", **INVOICED), held=DOUBTFUL)
BILLS.add("aws-rerun", aws("7", **INVOICED), apart=True)
BILLS.add("aws-rerun", aws("7", **INVOICED, lineItem__LineItemDescription="the same costs again"), apart=True)

case("gcp-whole", *daily(span("03-01", "03-31")))
case("gcp-busy", *busy())
case("gcp-lost-extract", *busy(lost=date(2026, 3, 12)), held=INCOMPLETE)
case("gcp-new", *daily(span("03-17", "03-31")))
case("gcp-utc", google("1", export_time="2026-04-01T05:00"), held=INCOMPLETE)
case("gcp-31-hours", google("1", start="2026-03-31T00:00", export_time="2026-03-31T04:00"), held=INCOMPLETE)
case("gcp-gap", *daily(span("03-01", "03-03") + span("03-28", "03-31")), held=INCOMPLETE)
case("gcp-late-start", *daily(span("02-27", "02-28") + span("03-09", "03-31")), held=INCOMPLETE)
case("gcp-lost-end", *daily(span("03-20", "03-27") + span("04-02", "04-03")), held=INCOMPLETE)
case("gcp-weekends", *daily(workdays("01-05", "03-31")))
case("gcp-weekends-unasked", *daily(workdays("02-02", "03-31")), held=INCOMPLETE)
case("gcp-weekends-and-more", *daily(workdays("02-02", "03-09") + workdays("03-12", "03-31")), held=INCOMPLETE)
case("gcp-sparse", *daily(span("03-02", "03-03") + span("03-20", "03-20")))
case("gcp-no-credits", without_credits(google("1")), apart=True, held=DOUBTFUL)
case("gcp-null-credits", google("1", credits=None), apart=True)
case("gcp-disagree", google("3"), google("3", resource__name="vm-2"), google("1", "other"), held=DOUBTFUL)
BILLS.add("gcp-disagree", standard(google("10")), standard(google("1", "other")), apart=True)
for name, amount, held in [("gcp-no-sku-same", "7", frozenset()), ("gcp-no-sku-other", "100", DOUBTFUL)]:
    case(name, google("3"), google("4", sku__id="disk"), held=held)
    BILLS.add(name, {key: value for key, value in standard(google(amount)).items() if key != "sku"}, apart=True)

ORACLE = {"ProviderName": "Oracle"}
case("oracle-whole", focus("1", start="2026-03-30", **ORACLE), focus("1", **ORACLE))
case("oracle-gap", focus("1", start="2026-03-29", **ORACLE), focus("1", **ORACLE), held=INCOMPLETE)
HOURLY = [focus("1", start=f"{day}T{hour:02d}:00", **ORACLE) for day in span("03-22", "03-31") for hour in range(24)]
case("oracle-hourly", *HOURLY[15:])
case("oracle-lost-increment", *HOURLY[:60], *HOURLY[66:], held=INCOMPLETE)
LAST_DAY = {"ChargePeriodEnd": "2026-03-31", "BillingPeriodEnd": "2026-03-31"}
case("inclusive-days", focus("1", start="2026-03-31", **LAST_DAY))
case("inclusive-month", focus("1", start="2026-03-01", **LAST_DAY))
case(
    "endless-hours",
    *(focus("1", start=at, ChargePeriodEnd="") for at in ("2026-03-30T23:00", "2026-03-31")),
    held=INCOMPLETE,
)
case("saas", focus("500", kind="Purchase", start="2026-03-01", ChargePeriodEnd="2026-04-01T00:00:00Z"))


@pytest.fixture(scope="module")
def built(new_sandbox):
    sandbox = BILLS.load_into(new_sandbox())
    sandbox.seeds(
        waivers="""
            month,issue,subject,reason
            2026-01,cloud_incomplete,aws:aws-pro-forma,a reseller's report
            2026-01,cloud_incomplete,gcp:gcp-weekends,idle at weekends
            2026-02,cloud_incomplete,gcp:gcp-weekends-and-more,idle at weekends
        """,
        inputs="""
            input,sparse,valid_to
            aws:aws-closed,,2026-03-11
            aws:aws-closed-later,,2026-03-20
            aws:aws-not-closed,,2026-03-10
            aws:aws-goes-on,,2026-03-11
            aws:aws-went-on,,2026-02-10
            aws:aws-sparse,true,
            gcp:gcp-sparse,true,
        """,
        provider_totals="""
            provider,billing_account,month,currency,amount
            AWS,aws-proved,2026-03,USD,1.20
            aws,aws other total,2026-03,USD,1.01
            aws,misspelt,2026-03,USD,7
            Amazon Web Services,0123-4567-8901,2026-03,USD,1
            aws,1111-2222-3343,2026-03,USD,1.50
            aws,5555-6666-777,2026-03,USD,2
            vendor,Main account,2026-03,USD,3
            azure,az-rerun-proved,2026-03,USD,7
        """,
    )
    sandbox.run("build")
    return sandbox


@pytest.mark.parametrize("account", EXPECTED)
def test_only_a_bill_that_is_not_whole_is_held(built, account):
    assert holds(built, account) == EXPECTED[account]
    status = built.rows("select status from fct_invoices where month = '2026-03' and tenant = ?", f"{account}/user")
    assert status == [("held" if EXPECTED[account] else "ready",)]


def test_a_period_from_the_15th_is_billed_as_one(built):
    assert totals(built, "az-period") == {"user": 40}


def test_an_account_that_was_closed_is_not_missed_in_the_next_month(built):
    assert holds(built, "aws-closed", "2026-04") == set()
    assert holds(built, "aws-whole", "2026-04") == INCOMPLETE


def test_each_export_of_an_account_is_judged_apart(built):
    assert built.rows(
        "select input, is_complete from fct_coverage where month = '2026-03' and input ^@ 'azure:az-two' order by 1"
    ) == [
        ("azure:az-two:east", True),
        ("azure:az-two:west", False),
    ]


@pytest.mark.parametrize(
    ("subject", "says"),
    [
        ("aws:misspelt", "line 4 says 7.00 USD for an account that no export has, so it proves no bill."),
        ("aws:5555-6666-777", 'proves no bill. Did you mean "aws:555566667778"?'),
        ("aws:111122223333", '1.50 USD for "aws:1111-2222-3343", which no export has. It may mean this account, where'),
        ("aws:aws-other-total", "line 3 says 1.01 USD, and the exports come to 1.00"),
    ],
)
def test_a_total_that_no_export_comes_to_is_pointed_out(built, subject, says):
    [(detail,)] = built.rows("select detail from fct_billing_issues where month = '2026-03' and subject = ?", subject)
    assert says in detail


def test_a_later_delivery_ends_a_doubt(built, tmp_path):
    sandbox = built.copy_to(tmp_path)
    later = google("4", resource__name="vm-3", export_time="2026-04-01T12:00", billing_account_id="gcp-disagree")
    sandbox.run(
        "load", "gcp", write_rows(tmp_path / "a.json", [later, google("1", billing_account_id="gcp-no-credits")])
    )
    actual = azure("0", reservation="r", BillingAccountId="az-mistaken")
    sandbox.run("load", "azure", write_csv(tmp_path / "b.csv", [actual]), "--replace")
    confirmed = azure("7", BillingAccountId="az-rerun-other-costs")
    assert "unchanged" in sandbox.run("load", "azure", write_csv(tmp_path / "c.csv", [confirmed]), "--replace").stdout
    newer = aws("5", **INVOICED, bill__PayerAccountId="aws-rerun")
    sandbox.run("load", "aws", write_csv(tmp_path / "d.csv", [newer]), "--replace")
    sandbox.run("build")
    mended = ("gcp-disagree", "gcp-no-credits", "az-mistaken", "az-rerun-other-costs", "aws-rerun")
    assert [account for account in mended if holds(sandbox, account)] == []
    assert totals(sandbox, "aws-rerun") == {"user": 5}
    assert totals(sandbox, "gcp-disagree") == {"user": 10, "other": 1}


def test_reading_it_again_settles_no_export_that_was_made_before_the_end(sandbox, monkeypatch):
    def load(account, day, last_day="03-31", submitted=None, until="03-31", export="default"):
        monkeypatch.setattr(clock, "now", lambda: datetime.fromisoformat(f"2026-{day}T12:00"))
        row = azure("1", export, start=f"2026-{last_day}", BillingAccountId=account)
        path = write_csv(sandbox.root / account / export / "part_0_0001.csv", [row])
        if submitted:
            manifest = azure_manifest([path.name], export, submitted=f"2026-{submitted}T06:00:00Z")
            manifest["runInfo"]["endDate"] = f"2026-{until}T00:00:00"
            write_json(path.with_name("manifest.json"), manifest)
        sandbox.run("load", "azure", path, "--export", export)

    load("seen-early", "03-31")
    load("seen-early", "04-06")
    load("made-early", "04-06", submitted="03-31")
    load("made-again", "04-01", "03-20", submitted="03-31")
    load("made-again", "04-06", "03-20", submitted="04-05")
    load("some-days", "04-06", "03-10", submitted="04-05", until="03-10")
    load("one-unsettled", "04-02", export="west")
    load("one-unsettled", "04-06", export="east")
    sandbox.run("build")
    found = dict(sandbox.rows("select input, coalesce(detail, '') from fct_coverage where input ^@ 'azure:'"))
    assert "exported by 2026-03-31T12:00, before its period ended" in found["azure:seen-early:billed"]
    assert "exported by 2026-03-31T06:00" in found["azure:made-early:billed"]
    assert "no usage after 2026-03-11" in found["azure:some-days:billed"]
    assert "last loaded on 2026-04-02" in found["azure:one-unsettled:west"]
    assert found["azure:made-again:billed"] == found["azure:one-unsettled:east"] == ""


def test_an_amortized_export_that_meets_no_actual_one_is_pointed_out_on_either_basis(sandbox):
    sandbox.run("load", "azure", write_csv(sandbox.root / "a.csv", [azure("5", BillingAccountId="7")]))
    sandbox.run("load", "azure", write_csv(sandbox.root / "b.csv", [azure("5", BillingAccountId="")]), "--amortized")
    sandbox.seeds(cost_owners="source,tenant\nazure:*:user,7/user\n")
    sandbox.run("build")
    assert holds(sandbox, "7") == DOUBTFUL

    sandbox.write("meterhouse.toml", 'rebill_basis = "billed"')
    sandbox.run("build")
    [(detail,)] = sandbox.rows("select detail from fct_coverage where not is_complete")
    assert "Only the amortized export is loaded" in detail

    named = write_csv(sandbox.root / "b.csv", [azure("5", BillingAccountId="7")])
    sandbox.run("load", "azure", named, "--amortized", "--replace")
    assert [(row["account_key"], row["amount"]) for row in stored(sandbox, "azure")] == [("7", 5)] * 2
