"""Runs what the manual shows, as a reader would type it."""

import json
import re
import shutil
from decimal import Decimal

import pytest
from click.testing import CliRunner

from meterhouse._internal.cli.main import main
from support import exports, gcp
from support.manual import PAGES, blocks, commands, commands_of
from support.prometheus import running_prometheus
from support.sandbox import CHECKOUT, Sandbox, hours

TUTORIALS = ("README.md", "first-invoice.md", "rebilling.md")


def type_in(words):
    result = CliRunner().invoke(main, words, catch_exceptions=False)
    assert result.exit_code == 0, (words, result.output)
    return result.stdout


def follow(page, sandbox, url=None):
    """A block of CSV or PromQL goes into the file that the text last named."""
    outputs = []
    for language, code, prose in blocks(page):
        named = re.findall(r"`(billing/[\w/.]+\.\w+)`", prose)
        if language in ("csv", "promql") and named:
            (sandbox.root.parent / named[-1]).write_text(code)
        for words in commands(code.replace("http://localhost:9090", url or "")) if language == "sh" else ():
            outputs.append(type_in(words))
            if words[0] == "init":
                # Starting from an empty build spares the first build's seconds.
                shutil.copytree(sandbox.root / "warehouse", sandbox.root.parent / "billing" / "warehouse")
    return outputs


def outbox(root):
    return {i["tenant"]: i["total"] for i in (json.loads(path.read_text()) for path in root.glob("outbox/*/*.json"))}


@pytest.fixture
def reader(sandbox, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return sandbox.copy_to(tmp_path / "empty")


def test_a_first_invoice(reader, tmp_path):
    points = hours("2026-03-01", "2026-04-01T01:00")
    history = [
        ("http_requests_total", {"customer": name}, {hour: 1000 * step for step, hour in enumerate(points)})
        for name in ("acme", "globex")
    ]
    with running_prometheus(tmp_path / "server", history) as url:
        outputs = follow(CHECKOUT / "docs" / "first-invoice.md", reader, url)
    assert "API requests (at most 1000 in an hour)" in "".join(outputs)
    assert outbox(tmp_path / "billing") == {"acme": "111.60", "globex": "148.80"}


def test_from_an_export_to_a_marked_up_invoice(reader, tmp_path):
    row = gcp.billing_row("110", project=gcp.project("web-prod"), credits=[gcp.credit("-10")])
    gcp.write_json(tmp_path / "export.json", [row])
    follow(CHECKOUT / "docs" / "rebilling.md", reader)
    assert outbox(tmp_path / "billing") == {"acme": "105.00"}


@pytest.mark.slow
def test_the_readme_and_then_every_other_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = [line.split() for words in commands_of(PAGES[0]) for line in type_in(words).splitlines()]
    [shown] = [code for language, code, _ in blocks(PAGES[0]) if language == "text"]
    assert [line for line in shown.splitlines()[:-1] if line.split() not in printed] == []

    demo = Sandbox(tmp_path / "meterhouse-demo")
    monkeypatch.chdir(demo.root)
    shutil.copytree(demo.root / "seeds", demo.root / "proposal")
    [(line_id,)] = demo.rows("select min(line_id) from fct_invoice_lines")
    on_each_page = [words for page in PAGES if page.name not in TUTORIALS for words in commands_of(page)]
    # What needs a server, a cluster, a bucket or Spark is run by the tests of that source, against its stand-in.
    local = [
        words
        for words in on_each_page
        if not re.search(r"://|--bigquery|prometheus|kubernetes|spark|^run$", " ".join(words))
    ]
    loads = [words for words in local if words[0] == "load"]
    for words in local:
        if words not in loads:
            type_in([line_id if word == "LINE_ID" else word for word in words])

    # Each cloud's pages are about that cloud alone.
    files = {
        "gcp": (gcp.write_json, gcp.billing_row("1")),
        "gcp-prices": (gcp.write_json, gcp.price_row()),
        "aws": (exports.write_csv, exports.aws_row("2")),
        "azure": (exports.write_csv, exports.azure_row("4")),
        "focus": (exports.write_csv, exports.focus_row("8")),
    }
    for number, words in enumerate(loads):
        (folder := tmp_path / f"reader-{number}").mkdir()
        monkeypatch.chdir(folder)
        write, row = files[words[1]]
        path = folder / words[2] if "." in words[2] else folder / words[2] / "export"
        path.parent.mkdir(parents=True, exist_ok=True)
        write(path, [row])
        type_in(["-C", str(demo.root), *words])
    demo.run("build")
    [(net,)] = demo.rows("select sum(cost) from fct_cloud_costs where billing_account_id not like '000000-%'")
    assert net == Decimal(15)

    queries = [code for page in PAGES for language, code, _ in blocks(page) if language == "sql"]
    assert len(queries) > 8
    with demo.marts() as db:
        for sql in queries:
            db.execute(sql).fetchall()
