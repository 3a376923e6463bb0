"""Rows and files of Azure, AWS and FOCUS exports. A keyword is a column; None leaves it out."""

import csv
import gzip
import io
import json
from datetime import datetime, timedelta

import duckdb

from meterhouse._internal.sql import fetch_records
from meterhouse._internal.store.raw import RawStore
from meterhouse._internal.store.tables import aws, azure, focus

_RAW = {
    "aws": (aws.LINE_ITEMS, "line_item_unblended_cost"),
    "azure": (azure.COST_RECORDS, "cost"),
    "focus": (focus.CHARGES, "billed_cost"),
}

PAYER, AWS_ACCOUNT = "111111111111", "222222222222"
ENROLLMENT, SUBSCRIPTION = "8000001", "aaaaaaaa-0000-0000-0000-000000000001"


def _period(start):
    first = start.replace(day=1, hour=0, minute=0)
    return first, (first + timedelta(days=32)).replace(day=1)


def _iso(moment):
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"


def _row(usual, changes):
    return {name: value for name, value in (usual | changes).items() if value is not None}


def aws_row(cost, start="2026-03-02", account=AWS_ACCOUNT, kind="Usage", **columns):
    """CUR 1. Write `__` for the slash: savingsPlan__UsedCommitment="7"."""
    start = datetime.fromisoformat(start)
    first, end = _period(start)
    usual = {
        "identity/LineItemId": "item",
        "bill/PayerAccountId": PAYER,
        "bill/BillingPeriodStartDate": _iso(first),
        "bill/BillingPeriodEndDate": _iso(end),
        "lineItem/UsageAccountId": account,
        "lineItem/LineItemType": kind,
        "lineItem/UsageStartDate": _iso(start),
        "lineItem/UsageEndDate": _iso(start + timedelta(hours=1)),
        "lineItem/ProductCode": "AmazonEC2",
        "lineItem/UsageType": "BoxUsage:t3.medium",
        "lineItem/UsageAmount": "1",
        "lineItem/CurrencyCode": "USD",
        "lineItem/UnblendedCost": cost,
        "pricing/unit": "Hrs",
    }
    return _row(usual, {name.replace("__", "/"): value for name, value in columns.items()})


def azure_row(cost, start="2026-03-02", account=SUBSCRIPTION, kind="Usage", **columns):
    """An Enterprise Agreement's, with its month-first dates."""
    start = datetime.fromisoformat(start)
    first, end = _period(start)
    usual = {
        "BillingAccountId": ENROLLMENT,
        "BillingPeriodStartDate": f"{first:%m/%d/%Y}",
        "BillingPeriodEndDate": f"{end - timedelta(days=1):%m/%d/%Y}",
        "SubscriptionId": account,
        "Date": f"{start:%m/%d/%Y}",
        "MeterId": "meter-1",
        "MeterCategory": "Virtual Machines",
        "MeterName": "B1s",
        "Quantity": "1",
        "EffectivePrice": cost,
        "CostInBillingCurrency": cost,
        "BillingCurrency": "USD",
        "ResourceGroup": "Web",
        "ResourceId": f"/subscriptions/{account}/resourceGroups/Web/providers/Microsoft.Compute/virtualMachines/vm1",
        "UnitOfMeasure": "1 Hour",
        "ChargeType": kind,
    }
    return _row(usual, columns)


def focus_row(cost, start="2026-03-02", account="team-1", kind="Usage", **columns):
    start = datetime.fromisoformat(start)
    first, end = _period(start)
    usual = {
        "ProviderName": "Snowdrift",
        "BillingAccountId": "org-1",
        "BillingPeriodStart": _iso(first),
        "BillingPeriodEnd": _iso(end),
        "SubAccountId": account,
        "ChargeCategory": kind,
        "ChargePeriodStart": _iso(start),
        "ChargePeriodEnd": _iso(start + timedelta(hours=1)),
        "ServiceName": "Warehouse",
        "BilledCost": cost,
        "EffectiveCost": cost,
        "BillingCurrency": "USD",
    }
    return _row(usual, columns)


def days(row, first, last, cost="1", **columns):
    """A row for each of these days of March 2026."""
    return [row(cost, f"2026-03-{day:02d}", **columns) for day in range(first, last + 1)]


def csv_text(rows, delimiter=","):
    """A cell that is a dict is written as JSON."""
    text = io.StringIO()
    columns = list(dict.fromkeys(name for row in rows for name in row))
    writer = csv.DictWriter(text, columns, delimiter=delimiter, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({name: json.dumps(cell) if isinstance(cell, dict) else cell for name, cell in row.items()})
    return text.getvalue()


def write_bytes(path, data):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    return path


def write_csv(path, rows):
    """In gzip, if the name ends in .gz."""
    data = csv_text(rows).encode()
    return write_bytes(path, gzip.compress(data) if path.suffix == ".gz" else data)


def write_parquet(path, rows, **types):
    """Text, except for the columns that `types` gives a DuckDB type."""
    source = write_csv(path.with_suffix(".source"), rows)
    casts = (f'cast(cast("{n}" as {"json" if "map" in t else t}) as {t}) as "{n}"' for n, t in types.items())
    columns = f"* replace ({', '.join(casts)})" if types else "*"
    with duckdb.cursor() as db:
        db.execute(
            f"copy (select {columns} from read_csv('{source}', all_varchar = true)) to '{path}' (format parquet)"
        )
    source.unlink()
    return path


def write_json(path, document):
    return write_bytes(path, json.dumps(document).encode())


def azure_manifest(blobs, name="daily", kind="ActualCost", submitted="2026-03-21T05:00:00.1234567Z"):
    return {
        "manifestVersion": "2024-04-01",
        "exportConfig": {"exportName": name, "type": kind},
        "runInfo": {"submittedTime": submitted, "startDate": "2026-03-01T00:00:00"},
        "blobs": [{"blobName": blob} for blob in blobs],
    }


def stored(sandbox, source):
    """The raw rows, by time and cost, with `amount` and `start` whatever the source calls them. It needs no build."""
    table, cost = _RAW[source]
    rows = RawStore.read(sandbox.workspace).select(table)
    with duckdb.cursor() as db:
        return fetch_records(
            db, f"select {cost} as amount, {table.time_column} as start, * from ({rows}) order by 2, 1"
        )


def stored_total(sandbox, source):
    return sum(row["amount"] for row in stored(sandbox, source))


def refusal(sandbox, *arguments, exit_code=1):
    """The message of a load that fails and changes nothing."""
    before = RawStore.read(sandbox.workspace).all_files
    result = sandbox.run("load", *arguments, exit_code=exit_code)
    assert RawStore.read(sandbox.workspace).all_files == before
    return result.stderr
