"""`cost_id` is made of a row's delivery and its `row_key`, which depends on neither a file's size nor the workspace."""

import duckdb
import pytest

from meterhouse._internal.scaffold import create_workspace
from meterhouse._internal.store.raw import RawStore
from meterhouse._internal.store.tables.aws import LINE_ITEMS
from support.exports import aws_row, azure_row, csv_text, focus_row, stored, write_bytes, write_csv
from support.sandbox import Sandbox

ROWS = {"aws": aws_row, "azure": azure_row, "focus": focus_row}


def keys(sandbox, source):
    return sorted((row["amount"], row["row_key"]) for row in stored(sandbox, source))


@pytest.mark.parametrize("source", ROWS)
def test_the_rows_of_a_large_file_are_numbered_like_those_of_a_small_one(unbuilt, tmp_path, source):
    unbuilt.write("meterhouse.toml", "[warehouse]\nthreads = 4\n")
    header, line = csv_text([ROWS[source]("COST", Note="x" * 4000)]).splitlines(keepends=True)
    lines = [line.replace("COST", str(number)) for number in range(1, 9001)]
    path = write_bytes(tmp_path / "large.csv", "".join([header, *lines, lines[-1]]).encode())
    assert path.stat().st_size > 32 << 20
    unbuilt.run("load", source, path)
    assert keys(unbuilt, source) == [*((number, number) for number in range(1, 9001)), (9000, 9001)]


def test_rows_keep_their_numbers_across_row_groups_parts_and_months(unbuilt, tmp_path):
    unbuilt.write("meterhouse.toml", "[warehouse]\nthreads = 4\n")
    model = write_csv(tmp_path / "model.csv", [focus_row("0", "2026-03-02"), focus_row("0", "2026-04-02")])
    (tmp_path / "parts").mkdir()
    for part, (first, months) in enumerate([(1, "('03')"), (5001, "('03', '04')")], 1):
        duckdb.execute(f"""
            copy (
                select model.* replace (cast(row_number() over () + {first} - 1 as varchar) as BilledCost)
                from range(5000), read_csv('{model}', all_varchar = true) as model
                where ChargePeriodStart[6:7] in {months}
            ) to '{tmp_path}/parts/part-{part}.parquet' (row_group_size 2048)""")
    unbuilt.run("load", "focus", tmp_path / "parts")
    assert keys(unbuilt, "focus") == [(number, number) for number in range(1, 15001)]


def test_deliveries_that_add_up_give_the_same_keys_in_any_order(tmp_path):
    period = {"BillingPeriodStartDate": "03/15/2026", "BillingPeriodEndDate": "04/14/2026"}
    one, two, three = (focus_row(cost, ProviderName="Oracle", oci_ReferenceNumber=cost) for cost in "123")
    deliveries = [
        ("azure", write_csv(tmp_path / "march.csv", [azure_row("1", "2026-03-31", **period)] * 2)),
        ("azure", write_csv(tmp_path / "april.csv", [azure_row("2", "2026-04-14", **period)])),
        ("focus", write_csv(tmp_path / "early.csv", [one, one, two])),
        ("focus", write_csv(tmp_path / "late.csv", [two, three])),
    ]
    found = []
    for name, order in (("forward", deliveries), ("backward", deliveries[::-1])):
        sandbox = Sandbox(create_workspace(tmp_path / name).root)
        for delivery in order:
            sandbox.run("load", *delivery)
        found.append(keys(sandbox, "azure") + keys(sandbox, "focus"))
    assert found[0] == found[1]
    assert len({key for _, key in found[0]}) == 7


def test_random_keys_that_are_stored_stay_when_their_file_is_loaded_again(unbuilt, tmp_path):
    rows = [aws_row("1"), aws_row("2")]
    unbuilt.run("load", "aws", write_csv(tmp_path / "first.csv", rows))
    [file] = RawStore.read(unbuilt.workspace).files(LINE_ITEMS)
    path = unbuilt.workspace.warehouse / file.path
    with duckdb.cursor() as db:
        db.execute(f"create table old as select * replace (cast(hash(uuid()) >> 1 as bigint) as row_key) from '{path}'")
        db.execute(f"copy old to '{path}'")
        before = db.execute("select line_item_unblended_cost, row_key from old order by 1").fetchall()
    unbuilt.run("load", "aws", write_csv(tmp_path / "again.csv", rows))
    assert keys(unbuilt, "aws") == before
