"""The standard and the detailed export describe the same cost: never twice, and never lost."""

from decimal import Decimal

import pytest

from support.gcp import billing_row, standard, stored, stored_costs, write_json, write_parquet

either_order = pytest.mark.parametrize("order", [1, -1])


def hour(cost, at, **changes):
    return billing_row(cost, start=f"2026-03-02T{at}:00", **changes)


def load(sandbox, order, *deliveries):
    """Returns what the last load logged."""
    for number, rows in enumerate(deliveries[::order]):
        write = write_parquet if number else write_json
        result = sandbox.run("load", "gcp", write(sandbox.root / f"{number}.export", rows))
    return result.stderr


@either_order
def test_each_hour_counts_once_and_in_detail_where_there_is_any(unbuilt, order):
    other_time = {"export_time": "2026-03-02T16:20"}
    summed = [hour("2", 10), hour("7.000001", 11, **other_time), hour("1", 11, cost_type="tax", **other_time)]
    detailed = [hour("3", 11), hour("4", 11), hour("1", 11, cost_type="tax", resource=None), hour("8", 12)]
    logged = load(unbuilt, order, [*map(standard, summed)], detailed)
    assert stored(unbuilt, "cost, resource_name") == [(1, None), (2, None), (3, "vm-1"), (4, "vm-1"), (8, "vm-1")]
    assert "disagree" not in logged


@either_order
def test_a_late_row_that_only_the_standard_export_has_counts_until_the_detailed_one_has_it(unbuilt, order):
    rows = [hour("5", 10), hour("2", 10, export_time="2026-03-04")]
    assert "disagree on 1 of the 1 hours" in load(unbuilt, order, [*map(standard, rows)], rows[:1])
    assert stored(unbuilt, "cost, resource_name") == [(2, None), (5, None)]
    load(unbuilt, 1, rows[1:])
    assert stored(unbuilt, "cost, resource_name") == [(2, "vm-1"), (5, "vm-1")]


def test_rows_that_were_set_aside_are_still_known(unbuilt):
    rows = [hour("5", 10)]
    load(unbuilt, 1, [*map(standard, rows)], rows, [*map(standard, rows)])
    assert stored_costs(unbuilt) == [5]


@either_order
def test_detailed_rows_whose_json_has_no_resource_field_are_not_lost(unbuilt, order):
    tax = standard(hour("0.5", 10, cost_type="tax"))
    load(unbuilt, order, [hour("5", 10)], [tax])
    assert stored_costs(unbuilt) == [Decimal("0.5"), 5]


def test_a_file_that_could_be_either_is_reported_and_can_be_declared(unbuilt):
    assert "--detailed" in load(unbuilt, 1, [hour("5", 10)], [standard(hour("3", 10))])
    assert stored_costs(unbuilt) == [5]
    unbuilt.run("load", "gcp", "--detailed", unbuilt.root / "1.export")
    assert stored_costs(unbuilt) == [3, 5]


def test_accounts_may_use_different_exports(unbuilt):
    load(unbuilt, 1, [hour("5", 10)], [standard(hour("5", 10, billing_account_id="other"))])
    assert stored_costs(unbuilt) == [5, 5]


@either_order
def test_an_export_without_any_resource_is_one_export_with_or_without_the_field(unbuilt, order):
    rows = [hour(cost, 10, resource=None) for cost in "124"]
    load(unbuilt, order, [*map(standard, rows[:2])], rows[1:])
    assert stored_costs(unbuilt) == [1, 2, 4]


DETAILED = [hour("3", 10), hour("4", 10, resource__name="vm-2"), hour("5", 11)]
SUMMED = [
    hour(cost, at, resource=None, export_time="2026-03-02T23:20") for cost, at in (("7", 10), ("5", 11), ("2", 12))
]


@either_order
@pytest.mark.parametrize("others", [[], [hour("9", 10, billing_account_id="other")]], ids=["alone", "in a union"])
def test_the_standard_export_with_an_empty_resource_field_is_not_added_to_the_detailed_one(unbuilt, order, others):
    for _ in range(2):
        load(unbuilt, order, SUMMED + others, DETAILED)
        assert stored_costs(unbuilt) == [2, 3, 4, 5, *[9] * len(others)]


@either_order
@pytest.mark.parametrize(("rows", "costs"), [(DETAILED, [3, 4, 5]), (SUMMED, [2, 3, 4, 5])], ids=["a copy", "wrongly"])
def test_rows_that_were_declared_detailed_are_not_added_to_those_with_their_resources(unbuilt, order, rows, costs):
    declared = ["--detailed", write_json(unbuilt.root / "bare.json", [*map(standard, rows)])]
    for arguments in [declared, [write_json(unbuilt.root / "whole.json", DETAILED)]][::order]:
        unbuilt.run("load", "gcp", *arguments)
    assert stored_costs(unbuilt) == costs


def test_one_file_with_both_exports_of_an_account_is_refused(unbuilt):
    path = write_parquet(unbuilt.root / "union.parquet", SUMMED + DETAILED)
    assert "union.parquet has the costs of 0123AB" in unbuilt.run("load", "gcp", path, exit_code=1).stderr
    assert stored_costs(unbuilt) == []
    unbuilt.run("load", "gcp", "--detailed", path)
    assert len(stored_costs(unbuilt)) == 6


@either_order
def test_a_late_row_of_the_detailed_export_counts_though_it_has_no_resource(unbuilt, order):
    late = hour("5", 10, resource=None, export_time="2026-03-04")
    assert "disagree" not in load(unbuilt, order, [hour("5", 10), hour("5", 11)], [late])
    assert stored_costs(unbuilt) == [5, 5, 5]


def test_two_exports_without_any_resource_are_told_apart_by_their_export_times(unbuilt):
    load(unbuilt, 1, [standard(hour("5", 10))], [hour("5", 10, resource=None, export_time="2026-03-02T16:20")])
    assert stored_costs(unbuilt) == [5]


def test_a_column_that_a_file_lacks_does_not_make_its_cost_another_one(unbuilt):
    narrow = {name: value for name, value in standard(hour("5", 10)).items() if name != "sku"}
    load(unbuilt, 1, [hour("5", 10)], [narrow])
    assert stored_costs(unbuilt) == [5]


def test_a_column_that_one_accounts_file_lacks_costs_no_other_account_a_row(unbuilt):
    other = {name: value for name, value in standard(hour("1", 10, billing_account_id="B")).items() if name != "sku"}
    load(unbuilt, 1, [standard(hour("100", 10))], [hour("50", 10, sku__id="disk")], [other])
    assert stored_costs(unbuilt) == [1, 50, 100]
