import json
import shutil

import pytest

from support.sandbox import MARCH, series

PROPOSED = {
    "products": "source,amount,valid_from\nm:z1,2,\nm:z1:acme,3,2026-03-16\n",
    "discounts": "source,percent\nm:*:acme,50\n",
}


@pytest.fixture(scope="module")
def march(new_sandbox):
    sandbox = new_sandbox()
    sandbox.seeds(queries="name,promql\nm,m\n", products="source,amount\nm:z1,2\nm:z2,5\n")
    sandbox.store_usage("m", [series("m:z1:acme", dict.fromkeys(MARCH, 1)), series("m:z2:globex", 4)])
    sandbox.run("build")
    return sandbox


def contents(root):
    return {path: path.read_bytes() if path.is_file() else None for path in root.rglob("*")}


def test_the_workspaces_own_book_shows_no_difference_and_nothing_is_changed(march):
    before = contents(march.root)
    output = march.run("simulate", "--month", "2026-03", "--seeds", march.root / "seeds").stdout
    assert ["acme", "USD", "1,488.00", "1,488.00", "0.00", "ready"] in [line.split() for line in output.splitlines()]
    assert ["m:z2", "USD", "20.00", "20.00", "0.00"] in [line.split() for line in output.splitlines()]
    assert contents(march.root) == before


def test_another_book_gives_what_a_real_build_of_it_gives(march, tmp_path):
    other = march.copy_to(tmp_path / "other")
    other.seeds(**PROPOSED)
    result = json.loads(march.run("simulate", "--month", "2026-03", "--seeds", other.root / "seeds", "--json").stdout)
    other.run("build")

    simulated = [(row["tenant"], row["simulated_micros"], row["simulated_status"]) for row in result["tenants"]]
    assert simulated == other.rows("select tenant, total_micros, status from fct_invoices order by tenant")
    assert [row["difference_micros"] for row in result["tenants"]] == [(360 + 576 - 1488) * 10**6, -20 * 10**6]
    assert [(row["product"], row["difference_micros"] // 10**6) for row in result["products"]] == [
        ("m:z1", 360 - 1488),
        ("m:z1:acme", 576),
        ("m:z2", -20),
    ]
    assert [(issue["issue"], issue["subject"]) for issue in result["issues"]] == [("unpriced", "m:z2:globex")]


def test_errors_in_the_proposed_book_are_told_apart_from_the_workspaces(march, tmp_path):
    shutil.copytree(march.root / "seeds", tmp_path / "proposal")
    (tmp_path / "proposal" / "products.csv").write_text("source,amount\nm,two\n")
    message = march.run("simulate", "--month", "2026-03", "--seeds", tmp_path / "proposal", exit_code=1).stderr
    assert "The proposed price book" in message
    assert "products.csv, line 2" in message


def test_a_folder_without_a_price_book_is_refused(march, tmp_path):
    assert "no price-book file" in march.run("simulate", "--month", "2026-03", "--seeds", tmp_path, exit_code=2).stderr
