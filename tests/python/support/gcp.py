"""Rows of Google Cloud's exports, and the forms in which people have them.

A builder takes any field by its name, with `__` for a dot: `billing_row("5", project__name="Web")`. Amounts are text.
"""

import copy
import csv
import json
import re
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from meterhouse._internal.store.raw import RawStore
from meterhouse._internal.store.tables.gcp import BILLING

ACCOUNT = "0123AB-456789-CDEF01"


def labels(pairs):
    return [{"key": key, "value": value} for key, value in pairs.items()]


def credit(amount, type="PROMOTION", name="Credit", id="c-1", full_name=None):
    return {"name": name, "amount": Decimal(amount), "full_name": full_name, "id": id, "type": type}


def tag(key, value, namespace="1000", inherited=False):
    return {"key": key, "value": value, "inherited": inherited, "namespace": namespace}


def project(id, number="4001", name=None, folders=("2000",), organization="1000", labels_=None):
    """`folders` go from the root down."""
    parents = [f"organizations/{organization}", *(f"folders/{folder}" for folder in folders)]
    ancestors = [{"resource_name": parent, "display_name": parent.replace("s/", " ")} for parent in reversed(parents)]
    return {
        "id": id,
        "number": number,
        "name": name or id,
        "labels": labels(labels_ or {}),
        "ancestry_numbers": "/" + "/".join([organization, *folders]) + "/",
        "ancestors": [{"resource_name": f"projects/{number}", "display_name": name or id}, *ancestors],
    }


def billing_row(cost="1", start="2026-03-02T10:00", **changes):
    """A row of the detailed export, on the invoice of its usage's month and exported nine hours after it."""
    start = datetime.fromisoformat(start)
    row = {
        "billing_account_id": ACCOUNT,
        "service": {"id": "6F81-5844-456A", "description": "Compute Engine"},
        "sku": {"id": "2E27-4F75-95CD", "description": "N1 Predefined Instance Core"},
        "usage_start_time": start,
        "usage_end_time": start + timedelta(hours=1),
        "project": project("web"),
        "labels": [],
        "system_labels": [],
        "location": {"location": "us-central1", "country": "US", "region": "us-central1", "zone": None},
        "resource": {"name": "vm-1", "global_name": "//compute.googleapis.com/projects/4001/instances/1"},
        "tags": [],
        "export_time": start + timedelta(hours=9),
        "cost": Decimal(cost),
        "currency": "USD",
        "currency_conversion_rate": Decimal(1),
        "usage": {
            "amount": Decimal(3600),
            "unit": "seconds",
            "amount_in_pricing_units": Decimal(1),
            "pricing_unit": "hour",
        },
        "credits": [],
        "invoice": {"month": f"{start:%Y%m}"},
        "cost_type": "regular",
        "adjustment_info": None,
    }
    return _changed(row, changes)


def standard(row):
    return {name: value for name, value in row.items() if name != "resource"}


def tiers(rates, quantity="1"):
    """From {start of the tier: price}."""
    return [
        {
            "pricing_unit_quantity": Decimal(quantity),
            "start_usage_amount": Decimal(start),
            "usd_amount": Decimal(price),
            "account_currency_amount": Decimal(price),
        }
        for start, price in rates.items()
    ]


def price_row(day="2026-03-01", rates=None, contract_rates=None, **changes):
    """A row of the pricing export for the SKU of `billing_row`."""
    rates = rates or {"0": "1"}
    aggregation = {"aggregation_level": "ACCOUNT", "aggregation_interval": "ONE_MONTH"}
    row = {
        "export_time": datetime.fromisoformat(day) + timedelta(hours=9),
        "pricing_as_of_time": datetime.fromisoformat(day),
        "billing_account_id": ACCOUNT,
        "business_entity_name": "GCP",
        "service": {"id": "6F81-5844-456A", "description": "Compute Engine"},
        "sku": {"id": "2E27-4F75-95CD", "description": "N1 Predefined Instance Core"},
        "product_taxonomy": ["GCP", "Compute", "GCE"],
        "geo_taxonomy": {"type": "REGIONAL", "regions": ["us-central1"]},
        "pricing_unit": "HOUR",
        "pricing_unit_description": "hour",
        "account_currency_code": "USD",
        "currency_conversion_rate": Decimal(1),
        "list_price": {"aggregation_info": aggregation, "tiered_rates": tiers(rates)},
        "billing_account_price": {
            "price_info": {"price_reason": "FIXED_PRICE" if contract_rates else "DEFAULT_PRICE"},
            "aggregation_info": aggregation,
            "tiered_rates": tiers(contract_rates or rates),
        },
    }
    return _changed(row, changes)


def _changed(row, changes):
    for name, value in changes.items():
        *parents, last = name.split("__")
        record = row
        for parent in parents:
            record[parent] = dict(record.get(parent) or {})
            record = record[parent]
        record[last] = datetime.fromisoformat(value) if last.endswith("_time") and isinstance(value, str) else value
    return copy.deepcopy(row)


def write_json(path, rows):
    """As `bq extract` writes it: a row a line, no nulls, and `{}` for a null record."""

    def spelled(value):
        if isinstance(value, dict):
            members = {key: {} if item is None and key in _RECORDS else item for key, item in value.items()}
            pairs = (f"{json.dumps(key)}:{spelled(item)}" for key, item in members.items() if item is not None)
            return "{" + ",".join(pairs) + "}"
        if isinstance(value, list):
            return "[" + ",".join(map(spelled, value)) + "]"
        return str(value) if isinstance(value, Decimal) else json.dumps(value, default=_time_text, ensure_ascii=False)

    return _write(path, "".join(spelled(row) + "\n" for row in rows))


def write_console_json(path, rows):
    """As the console saves it: one array, with nulls, and every number quoted."""
    return _write(
        path, json.dumps(rows, indent=2, default=lambda v: str(v) if isinstance(v, Decimal) else _time_text(v))
    )


def write_parquet(path, rows):
    """With doubles and zoned timestamps, as `bq extract` writes it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    names = dict.fromkeys(name for row in rows for name in row)
    pq.write_table(pa.table({name: [native(row.get(name)) for row in rows] for name in names}), path)
    return path


def write_csv(path, rows, lists=json.dumps):
    """With dotted headers; `lists=repr` puts Python literals in the repeated columns."""
    flat = [dict(_flattened(native(row))) for row in rows]
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, dict.fromkeys(name for row in flat for name in row))
        writer.writeheader()
        writer.writerows({name: lists(v) if isinstance(v, list) else v for name, v in row.items()} for row in flat)
    return path


_RECORDS = {
    "project": ("id", "number", "name", "labels", "ancestry_numbers", "ancestors"),
    "resource": ("name", "global_name"),
    "adjustment_info": ("id", "description", "mode", "type"),
}


def _flattened(record, prefix=""):
    for name, value in record.items():
        value = dict.fromkeys(_RECORDS[name]) if value is None and name in _RECORDS else value
        yield from _flattened(value, f"{prefix}{name}.") if isinstance(value, dict) else [(prefix + name, value)]


def native(value, time=lambda moment: moment.replace(tzinfo=UTC)):
    """With floats for decimals, and what `time` makes of each time."""
    if isinstance(value, dict):
        return {name: native(item, time) for name, item in value.items()}
    if isinstance(value, list):
        return [native(item, time) for item in value]
    if isinstance(value, datetime):
        return time(value)
    return float(value) if isinstance(value, Decimal) else value


def _time_text(time):
    return re.sub(r"\.?0*$", "", f"{time:%Y-%m-%d %H:%M:%S.%f}") + " UTC"


def _write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def stored(sandbox, columns="*", table=BILLING):
    """Raw rows, sorted; for tests that need no build."""
    with duckdb.cursor() as db:
        rows = RawStore.read(sandbox.workspace).select(table)
        return sorted(db.execute(f"select {columns} from ({rows})").fetchall(), key=repr)


def stored_costs(sandbox):
    return sorted(cost for (cost,) in stored(sandbox, "cost"))
