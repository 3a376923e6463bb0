import os

import pytest

from support.sandbox import Sandbox


@pytest.mark.parametrize(
    ("command", "unwanted"),
    [
        (["--help"], {"dbt", "duckdb", "pydantic", "requests"}),
        (["query", "select * from fct_invoices"], {"dbt"}),
        (["invoices", "--month", "2026-03"], {"dbt"}),
    ],
)
def test_reading_commands_do_not_import_dbt(sandbox, command, unwanted):
    result = sandbox.spawn(*command, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in result.stderr.splitlines()}
    assert result.returncode == 0
    assert "click" in imported
    assert not imported & unwanted


def test_a_folder_that_is_no_workspace_is_wrong_usage(tmp_path):
    assert "meterhouse init DIR" in Sandbox(tmp_path).run("build", exit_code=2).stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ('curency = "EUR"', '"curency" is not a setting. Did you mean "currency"?'),
        ('currency = "Euro"', "meterhouse.toml, currency: write an ISO 4217 code"),
        ("currency = EUR", "line 1"),
        pytest.param("currency = " + "[" * 5000, "nested too deeply", id="deep"),
        pytest.param("#" * 1_000_001, "larger than 1,000,000 bytes", id="large"),
        ('[warehouse]\nthreads = "many"', "meterhouse.toml, warehouse.threads"),
    ],
)
def test_a_wrong_setting_is_named(unbuilt, settings, message):
    unbuilt.write("meterhouse.toml", settings)
    assert message in unbuilt.run("build", exit_code=2).stderr


def test_init_keeps_a_price_book_that_is_there_and_refuses_a_workspace(tmp_path):
    folder = Sandbox(tmp_path)
    products = folder.write("new/seeds/products.csv", "source,amount\nm,1\n")
    folder.run("init", "new")
    assert products.read_text() == "source,amount\nm,1\n"
    assert (tmp_path / "new/seeds/discounts.csv").read_text() == "source,percent,valid_from,valid_to,bounds,note\n"
    assert "is a workspace already" in folder.run("init", "new", exit_code=2).stderr
