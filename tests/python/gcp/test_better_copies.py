"""A row that comes twice counts once, in the form that has lost the least."""

from datetime import UTC, datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from support.gcp import billing_row, credit, project, stored, stored_costs, write_console_json, write_csv, write_json

EITHER_ORDER = pytest.mark.parametrize("order", [1, -1])


def rows(costs, export_time, amount):
    return [
        billing_row(cost, project=project(name), export_time=export_time, usage__amount=Decimal(amount))
        for name, cost in zip(("web", "web", "data"), costs, strict=True)
    ]


ORIGINAL = rows(["1.234567", "20.000001", "0.004"], "2026-03-02T15:42:17.123", "123456789012345")


@EITHER_ORDER
@pytest.mark.parametrize(
    "copy",
    [
        rows(["1.23", "20", "0"], "2026-03-02T15:42", "1.23457E+14"),
        rows(["1.234567", "20.000001", "0.004"], "2026-03-02T15:42:17", "123456789012345"),
        rows(["1.234567", "20.000001", "0.004"], "2026-03-02T15:42:17.123", "1.23457E+14"),
    ],
    ids=["cents and minutes", "seconds", "quantities"],
)
def test_a_spreadsheet_s_copy_beside_its_original_adds_nothing(unbuilt, tmp_path, copy, order):
    for path in [write_json(tmp_path / "a.json", ORIGINAL), write_csv(tmp_path / "a.csv", copy)][::order] * 2:
        unbuilt.run("load", "gcp", path)
    assert stored_costs(unbuilt) == [Decimal("0.004"), Decimal("1.234567"), Decimal("20.000001")]


def test_other_rows_of_the_same_hour_in_a_csv_file_count(unbuilt, tmp_path):
    unbuilt.run("load", "gcp", write_json(tmp_path / "a.json", ORIGINAL))
    others = rows(["1.24", "20", "0.5"], "2026-03-02T15:42", "123456789012345")
    unbuilt.run("load", "gcp", write_csv(tmp_path / "a.csv", others))
    assert len(stored_costs(unbuilt)) == 6


@EITHER_ORDER
@pytest.mark.parametrize("dropped", [{"labels"}, {"location", "usage"}])
def test_json_that_lacks_a_field_is_a_copy_of_the_whole_export(unbuilt, tmp_path, order, dropped):
    whole = billing_row("10", labels=[{"key": "team", "value": "web"}])
    for row in [whole, {name: value for name, value in whole.items() if name not in dropped}][::order]:
        unbuilt.run("load", "gcp", write_json(tmp_path / f"{len(row)}.json", [row]))
    assert stored(unbuilt, "cost") == [(10,)]


@EITHER_ORDER
@pytest.mark.parametrize("write", [write_csv, write_console_json])
@pytest.mark.parametrize("instead", [{}, {"credits": None}], ids=["dropped", "null"])
def test_a_row_with_its_credits_takes_the_place_of_one_without(unbuilt, tmp_path, order, write, instead):
    whole = [billing_row("10", credits=[credit("-4")]), billing_row("7")]
    bare = [{name: value for name, value in row.items() if name != "credits"} for row in [*whole, billing_row("1")]]
    bare = [row | instead for row in bare]
    for path in [write(tmp_path / "bare", bare), write_json(tmp_path / "a.json", whole)][::order]:
        unbuilt.run("load", "gcp", path)
    assert sorted(stored(unbuilt, "cost, len(credits)")) == [(1, 0), (7, 0), (10, 1)]


def test_a_column_that_is_there_twice_and_times_in_nanoseconds_are_read(unbuilt, tmp_path):
    (tmp_path / "a.csv").write_text("billing_account_id,invoice.month,cost,currency,cost\nA,202603,2,USD,2\n")
    start = datetime(2026, 3, 9, 23, tzinfo=UTC)
    columns = {"billing_account_id": ["B"], "invoice.month": ["202603"], "cost": [3.0], "currency": ["USD"]}
    pq.write_table(
        pa.table(columns | {"usage_start_time": pa.array([start], pa.timestamp("ns", "UTC"))}), tmp_path / "b.parquet"
    )
    unbuilt.run("load", "gcp", tmp_path / "a.csv", tmp_path / "b.parquet")
    assert stored(unbuilt, "cost, usage_start_time") == [(2, None), (3, start.replace(tzinfo=None))]
