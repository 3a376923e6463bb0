"""Every form of an export gives the same rows, with every field."""

import gzip
import json
import zipfile
from datetime import datetime
from decimal import Decimal

import duckdb
import pytest

from support import gcp
from support.gcp import billing_row, credit, labels, stored, stored_costs, tag, write_json

VALUES = "* exclude (source_file, source_modified_at, loaded_at, load_id)"
AWKWARD = 'it\'s "None", {True}: \\ é\t✓\x7f'

ROWS = [
    billing_row(
        "1.1",
        export_time="2026-03-02T15:04:05.227",
        credits=[credit("-0.000005"), credit("-0.5", "FEE_UTILIZATION_OFFSET", full_name=AWKWARD)],
        labels=labels({"team": "007", "note": AWKWARD, "quote": "it's", "empty": ""}),
        tags=[tag("env", "prod", inherited=True)],
        usage__amount=Decimal("3.8654705664e21"),
        usage__amount_in_pricing_units=Decimal("2.3198314011096954e-05"),
        price={"effective_price": Decimal("0.031611"), "tier_start_amount": Decimal(0), "unit": "hour"},
        cost_at_list=Decimal("1.2"),
        seller_name="Google",
    ),
    billing_row("1.4999999999999998e-06", start="2026-04-01", project=None, resource=None, cost_type="tax"),
]


def pretty(path, rows):
    objects = json.loads(gcp.write_console_json(path, rows).read_text())
    path.write_text("\r\n".join(json.dumps(each, indent=1) for each in objects), encoding="utf-16")


def packed(path, rows):
    path.write_bytes(gzip.compress(write_json(path, rows).read_bytes()))


def python_csv(path, rows):
    gcp.write_csv(path, rows, repr)


def numpy_csv(path, rows):
    gcp.write_csv(path, rows, lambda items: "[" + "\n ".join(map(repr, items)) + "]")


def console_csv(path, rows):
    gcp.write_csv(path, rows, lambda items: json.dumps({"list": items}, indent=2))


def underscored_csv(path, rows):
    header, _, body = gcp.write_csv(path, rows).read_text().partition("\n")
    path.write_text(header.replace(".", "_").upper() + "\n" + body)


@pytest.mark.parametrize(
    "write",
    [
        *(gcp.write_console_json, gcp.write_parquet, gcp.write_csv),
        *(pretty, packed, python_csv, numpy_csv, console_csv, underscored_csv),
    ],
)
def test_each_form_gives_the_rows_of_the_extracted_json(unbuilt, tmp_path, write):
    other = unbuilt.copy_to(tmp_path / "other")
    other.run("load", "gcp", write_json(tmp_path / "extract.json", ROWS))
    write(tmp_path / "export", ROWS)
    unbuilt.run("load", "gcp", tmp_path / "export")
    assert stored(unbuilt, VALUES) == stored(other, VALUES)


def test_a_cost_just_below_a_half_is_rounded_once(unbuilt, tmp_path):
    unbuilt.run("load", "gcp", write_json(tmp_path / "a.json", ROWS[1:]))
    assert stored_costs(unbuilt) == [Decimal("0.000001")]


def test_values_are_typed_exactly(unbuilt, tmp_path):
    unbuilt.run("load", "gcp", gcp.write_parquet(tmp_path / "a.parquet", ROWS[:1]))
    columns = "exported_cost, export_time, usage_amount, usage_amount_in_pricing_units, price_effective_price, labels"
    assert stored(unbuilt, columns) == [
        (
            Decimal("1.1"),
            datetime(2026, 3, 2, 15, 4, 5, 227000),
            3_865_470_566_400_000_000_000,
            Decimal("0.000023198314011097"),
            Decimal("0.031611"),
            labels({"team": "007", "note": AWKWARD, "quote": "it's", "empty": ""}),
        )
    ]


@pytest.mark.parametrize("write", [write_json, gcp.write_parquet, gcp.write_csv])
def test_unknown_fields_are_kept_at_any_depth(unbuilt, tmp_path, write):
    row = billing_row(
        "2", carbon={"scope": "two"}, sku__family="n1", credits=[credit("-1"), credit("-1") | {"by": "x"}]
    )
    unbuilt.run("load", "gcp", write(tmp_path / "export", [billing_row("1"), row]))
    (_, plain), (_, others) = stored(unbuilt, "cost, other_fields")
    assert plain is None
    assert json.loads(others) == {"carbon.scope": "two", "sku.family": "n1", "credits.by": [None, "x"]}


def test_a_time_may_have_an_offset_or_count_from_the_epoch(unbuilt, tmp_path):
    times = ["2026-03-02T12:00:00+02:00", "2026-03-02T10:00:00Z", "2026-03-02 10:00:00", "1.7724456E9", 1772445600000]
    rows = [billing_row() | {"usage_start_time": time} for time in times]
    unbuilt.run("load", "gcp", write_json(tmp_path / "a.json", rows))
    assert stored(unbuilt, "usage_start_time") == [(datetime(2026, 3, 2, 10),)] * 5


def test_a_repeated_label_key_is_stored_as_exported(unbuilt, tmp_path):
    repeated = [*labels({"a": "2", "b": "0"}), *labels({"a": "1"}), *labels({"a": "1"})]
    unbuilt.run("load", "gcp", write_json(tmp_path / "a.json", [billing_row(labels=repeated)]))
    assert stored(unbuilt, "labels") == [(repeated,)]


def test_parquet_may_have_maps_decimals_and_a_numeric_month(unbuilt, tmp_path):
    duckdb.execute(f"""
        copy (
            select 'A' as billing_account_id, 202603 as invoice_month, 1.0000005 as cost, 'EUR' as currency,
                map {{'team': 'web'}} as labels
        ) to '{tmp_path}/a.parquet'""")
    result = unbuilt.run("load", "gcp", tmp_path / "a.parquet")
    assert stored(unbuilt, "month, cost, labels") == [("2026-03", Decimal("1.000001"), labels({"team": "web"}))]
    assert "has no credits column" in result.stderr


def test_a_spreadsheet_may_have_saved_the_csv(unbuilt):
    path = unbuilt.write(
        "a.csv",
        """
        Google Cloud costs;;;;
        Billing Account ID;Invoice.Month;Cost;Currency;Usage_Start_Time
        A;202603;1.234,5;EUR;31.03.2026 23:00
        ;;;;
        """,
    )
    unbuilt.run("load", "gcp", path)
    assert stored(unbuilt, "cost, usage_start_time") == [(Decimal("1234.5"), datetime(2026, 3, 31, 23))]


def test_shards_are_one_delivery_and_may_be_empty(unbuilt, tmp_path):
    for number, rows in enumerate([[billing_row("5")], [], [billing_row("5")]]):
        packed(tmp_path / "in" / f"x-202603050400-{number:012d}.json.gz", rows)
    for _ in range(2):
        unbuilt.run("load", "gcp", tmp_path / "in")
    assert stored_costs(unbuilt) == [5, 5]


def test_a_zip_archive_holds_shards_and_other_deliveries(unbuilt, tmp_path):
    text = write_json(tmp_path / "row.json", [billing_row("5")]).read_text()
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name in ("x000000000000.json", "x000000000001.json", "copy.json"):
            archive.writestr(name, text)
    unbuilt.run("load", "gcp", tmp_path / "a.zip")
    assert stored_costs(unbuilt) == [5, 5]


@pytest.mark.parametrize("text", ["[]", "billing_account_id,invoice.month,cost,currency\n"])
def test_an_export_without_rows_is_accepted(unbuilt, text):
    assert "Read 0 rows" in unbuilt.run("load", "gcp", unbuilt.write("export", text)).stdout
