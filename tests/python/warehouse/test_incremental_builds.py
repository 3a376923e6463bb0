import random
import shutil
from datetime import datetime, timedelta
from typing import ClassVar

import pytest

from meterhouse._internal import clock
from meterhouse._internal.build.catalog import Catalog
from support import exports, gcp
from support.sandbox import hours, series

MONTHS = ["2026-01", "2026-02", "2026-03"]
TENANTS = ["acme", "globex", "initech"]


class History:
    """Random things that happen to a workspace."""

    def __init__(self, sandbox, rng):
        self.sandbox, self.rng, self.gcp_rows = sandbox, rng, []
        self.now = datetime(2026, 3, 30)
        self.book = {name: {} for name in self.VALUES}
        sandbox.seeds(queries="name,parent,promql,sparse\nm,,m,true\nasked,m,asked,\n")

    # For each file: its header, the things that a row can be for, and the values that it can give them.
    VALUES: ClassVar = {
        "products": ("source,amount", ["m", "m:z1", "m:*:acme"], ["1", "0.25", "3.3333"]),
        "discounts": ("source,percent", ["m", "m:*:globex"], ["10", "12.345"]),
        "tenants": ("source,target,currency", TENANTS, ["1,", "2,EUR", ",JPY"]),
        "exchange_rates": ("from_currency,to_currency,rate", ["USD,EUR", "USD,JPY"], ["0.9", "150"]),
        "cost_owners": ("source,tenant", ["gcp", "gcp:*:web", "aws", "azure"], TENANTS),
        "markups": ("source,percent", ["gcp", "aws", "gcp:*:acme"], ["5", "-2"]),
        "allocations": ("rule,source,target,method,driver", ["r,tenant:initech,tenant:*"], ["usage,m"]),
    }  # fmt: skip

    def day(self):
        return f"{self.rng.choice(MONTHS)}-{self.rng.choice([1, 1, 2, 15, 28]):02d}"

    def usage(self):
        month = self.rng.choice(MONTHS)
        fetched = hours(f"{month}-01", str(clock.month_end(month)))[: self.rng.choice([400, 744])]
        keys = self.rng.sample([f"m:{zone}:{tenant}" for zone in ("z1", "z2") for tenant in TENANTS], 4)
        values = ["1", "2.5", "7"] * 20 + ["NaN"]
        for query in ("m", "asked"):
            found = [
                series(key, {hour: self.rng.choice(values) for hour in self.rng.sample(fetched, 9)}) for key in keys
            ]
            self.sandbox.store_usage(query, found, fetched)

    def late_gcp_rows(self):
        for _ in range(4):
            used, billed = sorted([self.day(), self.day()])
            project = gcp.project(self.rng.choice(["web", "data"]), name=self.rng.choice(["Old", "New"]))
            cost, month = str(self.rng.randint(-5, 90)), billed[:7].replace("-", "")
            self.gcp_rows.append(gcp.billing_row(cost, used, project=project, invoice__month=month))
        gcp.write_json(self.sandbox.root / "gcp.json", self.gcp_rows[-6:])
        self.sandbox.run("load", "gcp", self.sandbox.root / "gcp.json")

    def gcp_prices(self):
        gcp.write_json(self.sandbox.root / "prices.json", [gcp.price_row(self.day(), {"0": self.rng.choice("123")})])
        self.sandbox.run("load", "gcp-prices", self.sandbox.root / "prices.json")

    def replaced_delivery(self):
        source, row = self.rng.choice([("aws", exports.aws_row), ("azure", exports.azure_row)])
        month = self.rng.choice(MONTHS)
        rows = [row(f"{self.rng.randrange(9999)}e-3", f"{month}-{day}") for day in range(14, self.rng.randint(16, 29))]
        path = exports.write_csv(self.sandbox.root / f"{source}-{self.rng.random()}.csv", rows)
        self.sandbox.run("load", source, "--replace", path)

    def price_edit(self, name=None):
        name = name or self.rng.choice([*self.VALUES])
        header, things, values = self.VALUES[name]
        thing = self.rng.choice(things)
        versions = self.book[name].setdefault(thing, {"": self.rng.choice(values)})
        # A new version ends the one before it; None ends it with nothing after.
        versions[self.rng.choice([*versions, self.day(), self.day()])] = self.rng.choice([*values, *values, None])
        rows = [
            f"{thing},{versions[start]},{start},{end}"
            for thing, versions in self.book[name].items()
            for start, end in zip(sorted(versions), [*sorted(versions)[1:], ""], strict=True)
            if versions[start]
        ]
        self.rng.shuffle(rows)
        self.sandbox.seeds(**{name: "\n".join([f"{header},valid_from,valid_to", *rows, ""])})

    def override_or_waiver(self):
        day = self.day()
        self.sandbox.seeds(
            overrides=f"query,product,category,quantity,reason,valid_from,valid_to\nm,m:z1:acme,c,4,lost,{day},{day}T09:00",
            waivers=f"month,issue,reason\n{self.rng.choice(MONTHS)},missing_hour,lost\n",
        )

    def other_settings(self):
        self.sandbox.write("meterhouse.toml", f'currency = "{self.rng.choice(["USD", "EUR"])}"\nsettle_days = 1\n')

    def time_passes(self):
        self.now += timedelta(days=2)


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.slow
def test_any_sequence_of_changes_gives_the_marts_of_a_build_from_nothing(sandbox, tmp_path, monkeypatch, seed):
    rng = random.Random(seed)
    history = History(sandbox, rng)
    monkeypatch.setattr(clock, "now", lambda: history.now)
    for name in history.VALUES:
        history.price_edit(name)
    loads = [history.usage, history.late_gcp_rows, history.replaced_delivery]
    for load in loads * 3:
        load()
    sandbox.run("build")
    # Edits come last, so that no load rebuilds a month that an edit wrongly left alone.
    others = [history.gcp_prices, history.override_or_waiver, history.other_settings, history.time_passes]
    for events in (loads + others, loads + others, [history.price_edit] * 3, [history.price_edit] * 3):
        for event in rng.sample(events, 3):
            event()
        sandbox.run("build")

    anew = sandbox.copy_to(tmp_path / "anew")
    shutil.rmtree(anew.root / "warehouse" / "marts")
    anew.run("build")
    incremental, expected = sandbox.all_marts(), anew.all_marts()
    assert {row[5] for row in expected["fct_invoice_lines"]} == {"usage", "cloud"}
    assert [name for name in expected if incremental[name] != expected[name]] == []


def test_only_the_months_that_a_change_touches_are_rebuilt(sandbox):
    def load(month, quantity):
        fetched = hours(f"{month}-01", f"{month}-02")
        sandbox.store_usage("m", [series("m:z:acme", {fetched[0]: quantity})], fetched)

    def gcp_files():
        views = Catalog.read(sandbox.root / "warehouse").views
        return {name: view.paths for name, view in views.items() if "int_gcp" in name and view.paths}

    sandbox.seeds(queries="name,promql\nm,m\n", products="source,amount\nm,1\n", cost_owners="source,tenant\ngcp,old\n")
    for month in MONTHS:
        load(month, 1)
    gcp.write_json(sandbox.root / "late.json", [gcp.billing_row("5", "2026-01-31T10:00", invoice__month="202602")])
    sandbox.run("load", "gcp", sandbox.root / "late.json")
    assert "2026-01, 2026-02, 2026-03." in sandbox.run("build").stdout
    untouched = gcp_files()

    load("2026-02", 2)
    assert "Months rebuilt: 2026-02." in sandbox.run("build").stdout
    sandbox.seeds(products="source,amount,valid_from,valid_to\nm,3,2026-03-10,\nm,1,,2026-03-10\n")
    assert "Months rebuilt: 2026-03." in sandbox.run("build").stdout
    assert gcp_files() == untouched != {}

    # February's invoice has usage from January, so an edit to January reaches it.
    sandbox.seeds(
        cost_owners="source,tenant,valid_from,valid_to\ngcp,old,,\ngcp:*:web,new,2026-01-10,2026-01-31T12:00\n"
    )
    assert "Months rebuilt: 2026-01, 2026-02." in sandbox.run("build").stdout
    assert sandbox.rows("select month, tenant from fct_tenant_costs") == [("2026-02", "new")]
