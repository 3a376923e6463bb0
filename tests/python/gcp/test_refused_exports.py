"""A bad file is refused with its line and the cause, and nothing of the command is stored."""

import json
import random
from decimal import Decimal

import pytest

from support import gcp
from support.gcp import billing_row, credit, price_row, stored, stored_costs, write_json

GOOD = billing_row("1", credits=[credit("-1")], labels=gcp.labels({"a": "b"}))


def refusal(sandbox, *paths):
    message = sandbox.run("load", "gcp", *paths, exit_code=1).stderr
    assert stored(sandbox) == []
    assert not list(sandbox.root.glob("warehouse/raw/**/*.parquet"))
    return message


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"cost": None}, "cost is missing"),
        ({"cost": "12 apples"}, 'cost is "12 apples", which is not a number'),
        ({"cost": "NaN"}, 'cost is "NaN"'),
        ({"cost": True}, 'cost is "true"'),
        ({"cost": Decimal("1e12")}, "not a number below 10^12"),
        ({"cost": {"units": 1}}, "cost is not a single value"),
        ({"invoice": {}}, "invoice.month is missing"),
        ({"invoice": {"month": "202613"}}, 'invoice.month is "202613"'),
        ({"currency": ""}, "currency is missing"),
        ({"usage_start_time": "03/04/26"}, 'usage_start_time is "03/04/26"'),
        ({"credits": [credit("-1") | {"amount": None}]}, "credits.amount is missing"),
        ({"credits": [credit("-1") | {"amount": "x"}]}, 'credits.amount is "x"'),
        ({"credits": ""}, "credits is not a list"),
        ({"credits": {}}, "credits is not a list"),
        ({"credits": [-1]}, "credits holds something other than records"),
        ({"project": "web"}, "project is not a record"),
    ],
)
def test_a_bad_value_is_named_by_line(unbuilt, tmp_path, changes, cause):
    message = refusal(unbuilt, write_json(tmp_path / "a.json", [GOOD, GOOD, GOOD | changes, GOOD]))
    assert "a.json, line 3: " in message
    assert cause in message


@pytest.mark.parametrize(("write", "place"), [(gcp.write_parquet, "row 2"), (gcp.write_csv, "line 3")])
@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"cost": None}, "cost is missing"),
        ({"credits": [credit("-1") | {"amount": None}]}, "credits.amount is missing"),
    ],
)
def test_other_forms_name_the_place_too(unbuilt, tmp_path, write, place, changes, cause):
    assert f"export, {place}: {cause}" in refusal(unbuilt, write(tmp_path / "export", [GOOD, GOOD | changes]))


def test_a_pretty_printed_row_is_named_by_its_first_line(unbuilt, tmp_path):
    path = gcp.write_console_json(tmp_path / "a.json", [GOOD, GOOD | {"cost": "x"}])
    line = [number for number, text in enumerate(path.read_text().splitlines(), 1) if text == "  {"][1]
    assert f"line {line}: cost is" in refusal(unbuilt, path)


def test_a_cell_that_is_no_list_is_named(unbuilt, tmp_path):
    path = gcp.write_csv(tmp_path / "a.csv", [GOOD, GOOD | {"credits": "[{'amount': -1"}])
    assert "a.csv, line 3: credits is neither JSON nor a Python literal" in refusal(unbuilt, path)


@pytest.mark.parametrize(
    ("write", "expected"),
    [(write_json, "line 2"), (gcp.write_console_json, "line"), (gcp.write_csv, "line 3"), (gcp.write_parquet, "")],
)
def test_a_truncated_file_takes_the_good_one_before_it_along(unbuilt, tmp_path, write, expected):
    path = write(tmp_path / "b", [GOOD, GOOD])
    path.write_bytes(path.read_bytes()[:-40])
    message = refusal(unbuilt, write_json(tmp_path / "a", [GOOD]), path)
    assert message.startswith(str(path))
    assert expected in message
    assert "truncated" in message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[ROW,", "the array is never closed"),
        ("[ROW,\n]", "line 2: the last row is followed by a comma"),
        ("[ROW]\n[ROW]", "line 2: there is more after the end of the array"),
        ("ROW\n[1]", "line 2: this is not a row"),
        ('ROW\n{"cost": 1, "cost": 2}', 'line 2: the row has the field "cost" twice'),
        ('ROW\n{"x": ' + "[" * 200_000 + "]" * 200_000 + "}", "line 2: the row is nested too deeply"),
        ('ROW\n{"x": ' + "[" * 20 + "]" * 20 + "}", "more than 16 levels"),
        ("ROW\n" + json.dumps({f"x{n}": 1 for n in range(1000)}), "more than 1,000 fields"),
        ('ROW\n{"Cost": 1}', "could be cost"),
        ('{"name": "package"}', "is not a Google Cloud billing export"),
        ("lineItem/UnblendedCost,bill/PayerAccountId\n1,2\n", "Load it with `meterhouse load aws`"),
        ("Cost,MeterCategory\n1,Storage\n", "Load it with `meterhouse load azure`"),
        ("BilledCost,BillingAccountId\n1,2\n", "Load it with `meterhouse load focus`"),
        ("billing_account_id,invoice.month,cost,currency,credits.amount\nA,202603,1,USD,-1\n", "credits was unnested"),
        ("billing_account_id,invoice.month,currency\nA,202603,USD\n", "line 1: cost is missing"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_no_export_is_refused(unbuilt, tmp_path, text, cause):
    row = write_json(tmp_path / "row.json", [GOOD]).read_text().strip()
    assert cause in refusal(unbuilt, unbuilt.write("export", text.replace("ROW", row)))


def test_the_pricing_export_is_sent_to_its_own_command(unbuilt, tmp_path):
    assert "`meterhouse load gcp-prices`" in refusal(unbuilt, write_json(tmp_path / "a.json", [price_row()]))


@pytest.mark.parametrize(("numbers", "missing"), [((0, 2), 1), ((1,), 0)])
def test_an_extract_with_a_missing_shard_is_refused(unbuilt, tmp_path, numbers, missing):
    paths = [write_json(tmp_path / f"x-{number:012d}.json", [GOOD]) for number in numbers]
    assert f"x-{missing:012d}.json is missing" in refusal(unbuilt, *paths)


@pytest.mark.parametrize(
    "write", [write_json, gcp.write_console_json, lambda path, rows: gcp.write_csv(path, rows, repr), gcp.write_parquet]
)
def test_mangled_punctuation_gives_the_right_costs_or_a_refusal(unbuilt, tmp_path, write):
    random_ = random.Random(4)
    data = write(tmp_path / "sound", [GOOD, GOOD | {"cost": Decimal(2)}]).read_bytes()
    places = [place for place, byte in enumerate(data) if byte in b"{}[]\"':"]
    refused = 0
    for attempt in range(6):
        place = random_.choice(places)
        (tmp_path / "mangled").write_bytes(data[:place] + random_.choice([b"", b"\\", b"]", b"\0"]) + data[place + 1 :])
        sandbox = unbuilt.copy_to(tmp_path / str(attempt))
        result = sandbox.run("load", "gcp", tmp_path / "mangled", exit_code=None)
        refused += result.exit_code
        assert stored_costs(sandbox) == {0: [1, 2], 1: []}[result.exit_code]
        assert not result.exit_code or result.stderr.startswith(str(tmp_path / "mangled"))
    assert refused


def test_text_in_a_code_page_that_the_file_does_not_settle_is_refused(unbuilt, tmp_path):
    path = gcp.write_csv(tmp_path / "a.csv", [billing_row(project__name="꺅지램 뿐왼")])
    path.write_bytes(path.read_text().encode("cp949"))
    assert "UTF-8" in refusal(unbuilt, path)
