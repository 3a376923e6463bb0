"""A build reads only the rows that a month of Google's export has gained, and comes to the same as reading all."""

import random
import shutil
from datetime import datetime, timedelta

import pytest

from meterhouse._internal.build.cache import Cache
from meterhouse._internal.build.compiled import packaged_nodes
from meterhouse._internal.store.raw import RawStore
from meterhouse._internal.store.tables.gcp import BILLING
from support import gcp

OWNERS = "source,label,tenant,valid_from\ngcp,team,,\ngcp:*:web,,acme,\ngcp:*:data,,globex,2026-03-02T03:00\n"


class Export:
    """Hours of untidy rows: late ones, twins, fees and the usage that they cover, and a project that is renamed."""

    def __init__(self, sandbox):
        self.sandbox, self.rng, self.hour, self.last = sandbox, random.Random(1), 0, []

    def row(self):
        pick = self.rng.choice
        now = datetime(2026, 3, 1, 20) + timedelta(hours=self.hour)
        is_fee = self.rng.random() < 0.2
        covered = [gcp.credit("-0.333333", "COMMITTED_USAGE_DISCOUNT")]
        return gcp.billing_row(
            pick(["1.000001", "0.7", "0", "-0.25", "12.3456785"]),
            str(now - timedelta(hours=pick([0, 0, 1, 30]))),
            export_time=now + timedelta(hours=5),
            invoice__month=pick(["202603"] * 5 + ["202602"]),
            project=pick([gcp.project("web", name=pick(["Old", "New"])), gcp.project("data", "4002"), None]),
            sku={"id": "fee", "description": "Commitment v1: N1 Cpu"} if is_fee else gcp.billing_row()["sku"],
            credits=[] if is_fee else pick([[], covered, [*covered, gcp.credit("-0.01", "RESELLER_MARGIN")]]),
            labels=gcp.labels(pick([{}, {"team": "a", "app": "x"}, {"app": "x", "team": "a"}, {"Team": "b"}])),
            resource=pick([gcp.billing_row()["resource"], {"name": "vm-2", "global_name": None}]),
            cost_type=pick(["regular"] * 6 + ["tax", None]),
        )

    def load(self, hours=1):
        """Each delivery repeats the one before it."""
        for _ in range(hours):
            self.hour += 1
            rows = [self.row() for _ in range(12)]
            rows.append(rows[0])
            self.deliver(f"{self.hour}.json", self.last + rows)
            self.last = rows

    def deliver(self, name, rows):
        self.sandbox.run("load", "gcp", gcp.write_json(self.sandbox.root / name, rows))


@pytest.fixture
def export(sandbox):
    sandbox.write("meterhouse.toml", 'gcp_commitments = "users"\n')
    sandbox.seeds(cost_owners=OWNERS)
    return Export(sandbox)


def build_with_spoilt_files(sandbox, files):
    """Any build that reads these files for their cost fails its proof."""
    saved = {path: path.read_bytes() for path in (sandbox.root / "warehouse" / file.path for file in files)}
    with sandbox.marts() as db:
        for path in saved:
            spoilt = f"select * replace (cast(99 as decimal(18, 6)) as cost) from '{path}'"
            db.execute(f"copy ({spoilt}) to '{path}.new' (format parquet)")
            shutil.move(f"{path}.new", path)
    try:
        return sandbox.run("build", exit_code=None)
    finally:
        for path, content in saved.items():
            path.write_bytes(content)


@pytest.mark.slow
def test_hours_that_are_added_one_by_one_come_to_the_same_as_all_at_once(export, sandbox, tmp_path):
    def files():
        return RawStore.read(sandbox.workspace).files(BILLING)

    export.load(hours=9)
    sandbox.run("build")
    # The next load merges the nine files, and the build still need not read them.
    export.load()
    merged = [file for file in files() if file.made_of]
    assert merged
    assert build_with_spoilt_files(sandbox, merged).exit_code == 0

    # A new owner changes how earlier rows are summed, so they are read again.
    sandbox.seeds(cost_owners=OWNERS + "gcp:*:data,app,,2026-03-01T22:00\n")
    export.load()
    assert "could not prove" in build_with_spoilt_files(sandbox, merged).stderr
    sandbox.run("build")

    # The detailed export takes the place of rows that were summed.
    rows = [gcp.billing_row("3", "2026-03-05T10:00"), gcp.billing_row("4", "2026-03-05T11:00")]
    export.deliver("standard.json", list(map(gcp.standard, rows)))
    sandbox.run("build")
    export.deliver("detailed.json", rows[:1])
    sandbox.run("build")
    export.load(hours=2)
    assert build_with_spoilt_files(sandbox, merged).exit_code == 0

    anew = sandbox.copy_to(tmp_path / "anew")
    shutil.rmtree(anew.root / "warehouse" / "marts")
    anew.run("build")
    added, expected = sandbox.all_marts(), anew.all_marts()
    assert expected["fct_commitments"]
    assert len({line[3] for line in expected["fct_invoice_lines"]}) > 3
    assert [name for name in expected if added[name] != expected[name]] == []


def test_a_running_total_reads_only_views(sandbox, tmp_path):
    nodes = packaged_nodes(Cache(sandbox.root / "warehouse"), tmp_path, "")
    read = [parent for node in nodes.values() if node.running_total for parent in node.parents]
    for name in read:
        read += nodes[name].parents if name in nodes else []
    assert {nodes[name].kind for name in read if name in nodes} == {"live"}
