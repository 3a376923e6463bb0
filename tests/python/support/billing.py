"""A billing month in several states, each built once, and pushed from fresh copies to one ERP."""

import json
from contextlib import contextmanager
from decimal import Decimal
from functools import cache
from unittest.mock import patch
from uuid import uuid4

from support.sandbox import series

USAGE = (("m:z:acme", "web", 60), ("m:z:acme", "db", 40), ("m:z:beta", "web", 10))


def built_months(new_sandbox):
    @cache
    def build(usage, seeds):
        sandbox = new_sandbox()
        sandbox.seeds(**{"queries": "name,promql,unit,sparse\nm,up,MiB,true\n", **dict(seeds)})
        if usage:
            sandbox.store_usage("m", [series(key, quantity, category) for key, category, quantity in usage])
        sandbox.run("build")
        return sandbox

    return build


class Billing:
    """A copy has no ledger, so every test that moves from one state to the next also shows that none is needed."""

    def __init__(self, office, proxy, url, build, folder):
        self.office, self.proxy, self.url, self._build, self._folder = office, proxy, url, build, folder
        self.acme, self.beta = office.customer("acme"), office.customer("beta")
        self.start_over()

    def start_over(self):
        """Under a new prefix, the ERP is empty."""
        self.prefix = f"t{uuid4().hex[:8]}-"

    @contextmanager
    def first_pushes(self):
        """Gives a function for a workspace that has never pushed, and an empty ERP: much faster than a new copy.

        The workspace's marts do not show its ledger.
        """
        sandbox = self.workspace()
        raw = sandbox.root / "warehouse/raw.json"
        unpushed = raw.read_bytes()

        def fresh():
            self.start_over()
            raw.write_bytes(unpushed)
            return self.connect(sandbox)

        with patch("meterhouse.erp._store.refresh_catalog"):
            yield fresh

    def workspace(self, price="1", usage=USAGE, erp=(), **seeds):
        """At a price of 1, acme owes 100.00 and beta 10.00."""
        seeds = {"products": f"source,target,amount\nm,{self.office.product},{price}\nm:z:beta,,1\n", **seeds}
        return self.connect(self._build(usage, tuple(seeds.items())).copy_to(self._folder / uuid4().hex), **dict(erp))

    def connect(self, sandbox, **settings):
        settings = {"url": self.url, "prefix": self.prefix, **self.office.settings, **settings}
        lines = [f"{name} = {json.dumps(value)}\n" for name, value in settings.items() if value is not None]
        sandbox.write("meterhouse.toml", "[erp]\n" + "".join(lines))
        if self.url is None and not (sandbox.root / "outbox").exists():
            (sandbox.root / "outbox").symlink_to(self.office.folder)
        return sandbox

    def invoices(self, customer=None):
        found = sorted(self.office.invoices(self.prefix), key=lambda invoice: invoice.reference)
        return [invoice for invoice in found if customer in (None, invoice.customer)]

    def totals(self, customer):
        return [str(invoice.total.quantize(Decimal("0.01"))) for invoice in self.invoices(customer)]

    def post_drafts(self, customer):
        for invoice in self.invoices(customer):
            if invoice.state == "draft":
                self.office.post(invoice)


def push(sandbox, *flags, exit_code=0):
    return sandbox.run("push", "--month", "2026-03", *flags, exit_code=exit_code)


def on(*erps):
    """Runs a test only against the ERPs whose names hold one of these words."""

    def narrow(test):
        test.erps = erps
        return test

    return narrow
