"""Exports that other projects publish, against totals that were worked out elsewhere."""

import csv
from decimal import ROUND_HALF_UP, Decimal

import pytest

from support.sandbox import SAMPLES_FOLDER

pytestmark = pytest.mark.skipif(not SAMPLES_FOLDER.is_dir(), reason="there are no sample exports")


@pytest.mark.parametrize("is_amortized", [False, True], ids=["billed", "the amortized export by itself"])
def test_each_file_gives_its_totals_to_the_micro(sandbox, is_amortized):
    with (SAMPLES_FOLDER / "totals.csv").open() as file:
        totals = [row for row in csv.DictReader(file) if not row["file"].startswith("gcp/")]
    totals = [row for row in totals if ("Amortized" in row["file"]) == is_amortized]
    assert totals
    for name in {row["file"] for row in totals} | {"azure/mstoolkit_EA_NoRows.csv"}:
        sandbox.run("load", name.partition("/")[0], SAMPLES_FOLDER / name)
    sandbox.run("build")

    for total in totals:
        its_invoices = """
            select sum(row_count), sum(net_micros) from fct_provider_invoices
            semi join (from fct_cloud_costs where ends_with(source_file, ?)) using (provider, billing_account_id, month)
            where month = ? and currency = ?
        """
        micros = (Decimal(total["net"]) * 1_000_000).quantize(1, ROUND_HALF_UP)
        assert sandbox.rows(its_invoices, total["file"], total["month"], total["currency"]) == [
            (int(total["rows"]), micros)
        ], total["file"]
