"""Exports that other projects publish, against totals that were worked out elsewhere."""

import csv
from decimal import ROUND_HALF_UP, Decimal

import pytest

from support.exports import stored
from support.sandbox import SAMPLES_FOLDER

pytestmark = pytest.mark.skipif(not SAMPLES_FOLDER.is_dir(), reason="there are no sample exports")


def published_totals(amortized):
    """The amortized export is of the same account and month as an actual one, so it is loaded apart."""
    with (SAMPLES_FOLDER / "totals.csv").open() as file:
        totals = [row for row in csv.DictReader(file) if not row["file"].startswith("gcp/")]
    return [row for row in totals if ("Amortized" in row["file"]) == amortized]


def test_the_amortized_export_by_itself_counts_as_billed_with_a_warning(unbuilt):
    [total] = published_totals(amortized=True)
    assert "looks like an amortized export" in unbuilt.run("load", "azure", SAMPLES_FOLDER / total["file"]).stderr

    billed = [row["amount"] for row in stored(unbuilt, "azure") if not row["is_amortized"]]
    assert (len(billed), round(sum(billed), 12)) == (int(total["rows"]), round(Decimal(total["net"]), 12))


def test_each_file_gives_its_totals_to_the_micro(sandbox):
    totals = published_totals(amortized=False)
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
