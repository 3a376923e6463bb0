import json
from decimal import Decimal

import duckdb
import pytest

EXACT = "select 0.000000000001::decimal(24, 12) as price, sum(9007199254740993::bigint) as micros, 'a,\"b\"' as text"


@pytest.fixture(scope="module")
def sandbox(new_sandbox):
    return new_sandbox()


def test_json_is_an_array_of_objects_with_decimals_as_strings(sandbox):
    assert json.loads(sandbox.run("query", "--format", "json", EXACT).stdout) == [
        {"price": "0.000000000001", "micros": 9007199254740993, "text": 'a,"b"'}
    ]
    assert json.loads(sandbox.run("query", "--format", "json", "select * from fct_invoices").stdout) == []


def test_json_keeps_nested_values_times_and_columns_of_one_name(sandbox):
    sql = "select [{'a': 1.50}] as x, timestamp '2026-03-01 02:00' as x, 'nan'::double as y"
    assert json.loads(sandbox.run("query", "--format", "json", sql).stdout) == [
        {"x": [{"a": "1.50"}], "x_1": "2026-03-01T02:00:00", "y": "nan"}
    ]


def test_csv_loses_no_digit(sandbox):
    output = sandbox.run("query", "--format", "csv", EXACT + "; -- the end").stdout
    assert output == 'price,micros,text\n0.000000000001,9007199254740993,"a,""b"""\n'


def test_parquet_loses_no_digit(sandbox, tmp_path):
    sandbox.run("query", "--format", "parquet", "--out", tmp_path / "result", EXACT)
    assert duckdb.read_parquet(str(tmp_path / "result")).fetchall() == [(Decimal("1e-12"), 9007199254740993, 'a,"b"')]


def test_a_table_shows_markup_and_control_characters_as_text(sandbox):
    assert sandbox.run("query", "select '[bold]x' || chr(27) as a").stdout.splitlines()[-1] == "[bold]x\\x1b"


@pytest.mark.parametrize("sql", ["drop view fct_invoices", "select 1; select 2", "copy (select 1) to 'x.csv'", ""])
def test_only_one_select_is_run(sandbox, sql):
    assert "read-only" in sandbox.run("query", sql, exit_code=2).stderr


def test_a_failed_query_names_the_cause_and_keeps_the_old_file(sandbox, tmp_path):
    out = tmp_path / "result.csv"
    out.write_text("old")
    assert "fct_invoices" in sandbox.run("query", "--out", out, "select * from fct_invoice", exit_code=1).stderr
    assert out.read_text() == "old"


def test_parquet_keeps_the_order_that_was_asked_for(sandbox, tmp_path):
    halves = "select range * 2 as n from range(200000) union all select range * 2 + 1 from range(200000)"
    sandbox.run("query", "--out", tmp_path / "result.parquet", f"from ({halves}) order by n desc")
    assert duckdb.read_parquet(str(tmp_path / "result.parquet")).fetchall() == [(n,) for n in reversed(range(400000))]
