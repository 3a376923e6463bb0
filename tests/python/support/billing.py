"""A billing month in several states, each built once, and pushed to one ERP."""

import json
from copy import deepcopy
from decimal import Decimal
from functools import cache
from uuid import uuid4

from meterhouse._internal.erp.month import read_month
from support.sandbox import MARCH, series

SERVERS = ("tryton", "odoo")
EVERY_VERSION = (*SERVERS, "odoo17", "odoo18")
USAGE = (("m:z:acme", "web", 60), ("m:z:acme", "db", 40), ("m:z:beta", "web", 10))


def built_months(new_sandbox):
    """Gives a function for a workspace as it was after its build. Data files never change, so two files undo a push."""

    @cache
    def build(usage, seeds):
        sandbox = new_sandbox()
        sandbox.seeds(**{"queries": "name,promql,unit,sparse\nm,up,MiB,true\n", **dict(seeds)})
        sandbox.store_usage(
            "m", [series(key, _by_hour(quantity), category) for key, category, quantity in usage], usage and MARCH
        )
        sandbox.run("build")
        indexes = [sandbox.root / "warehouse" / name for name in ("raw.json", "marts.json")]
        return sandbox, {path: path.read_bytes() for path in indexes}

    def unpushed(usage, seeds):
        sandbox, indexes = build(usage, seeds)
        for path, content in indexes.items():
            path.write_bytes(content)
        (sandbox.root / "outbox").unlink(missing_ok=True)
        return sandbox

    return unpushed


_MONTHS = {}


def read_month_once(workspace, month):
    """A build never changes, and most are pushed many times."""
    build = workspace.root, (workspace.warehouse / "marts.json").read_bytes()
    key = (*build, month, workspace.settings.cloud_description)
    if key not in _MONTHS:
        _MONTHS[key] = read_month(workspace, month)
    return deepcopy(_MONTHS[key])


def _by_hour(quantity):
    """A quantity, or a set of pairs of a day and its quantity."""
    return {MARCH[24 * (day - 1)]: part for day, part in quantity} if isinstance(quantity, frozenset) else quantity


class Billing:
    """`workspace` starts without a ledger, so a test that goes from one state to the next shows that none is needed."""

    def __init__(self, office, proxy, url, build, folder):
        self.office, self.proxy, self.url, self._build, self._folder = office, proxy, url, build, folder
        # Created first, the spare customer has the id 2 in every new ERP, so that one build serves them all.
        self.spare, self.acme, self.beta = (office.customer(reference) for reference in ("2", "acme", "beta"))
        self.start_over()

    def start_over(self):
        """Under a new prefix, the ERP is empty."""
        self.prefix = f"t{uuid4().hex[:8]}-"
        self._before = self.office.last_id() if self.url else None

    def workspace(self, price="1", usage=USAGE, erp=(), copy=False, **seeds):
        """At a price of 1, acme owes 100.00 and beta 10.00. Ask for a `copy` to edit it, or to have two."""
        seeds = {"products": f"source,target,amount\nm,{self.office.product},{price}\nm:z:beta,,1\n", **seeds}
        sandbox = self._build(usage, tuple(seeds.items()))
        return self.connect(sandbox.copy_to(self._folder / uuid4().hex) if copy else sandbox, **dict(erp))

    def connect(self, sandbox, **settings):
        settings = {"url": self.url, "prefix": self.prefix, **self.office.settings, **settings}
        lines = [f"{name} = {json.dumps(value)}\n" for name, value in settings.items() if value is not None]
        top = ("\n" + (sandbox.root / "meterhouse.toml").read_text()).partition("\n[")[0].strip()
        sandbox.write("meterhouse.toml", f"{top}\n[erp]\n" + "".join(lines))
        if self.url is None and not (sandbox.root / "outbox").exists():
            (sandbox.root / "outbox").symlink_to(self.office.folder)
        return sandbox

    def invoices(self, customer=None):
        found = sorted(self.office.invoices(self.prefix), key=lambda invoice: invoice.reference)
        return [invoice for invoice in found if customer in (None, invoice.customer)]

    def everything(self):
        """All that the ERP has been given since, by meterhouse or by people."""
        return self.office.invoices_after(self._before)

    def net(self, customer):
        """What the customer is billed once every draft is posted."""
        live = [one for one in self.everything() if one.state != "cancelled" and self.office.payer(one) == customer]
        return sum(invoice.total for invoice in live)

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


def reads_marts(test):
    """Other tests read each build once, and do not show a push's results in the marts, which is most of its time."""
    test.reads_marts = True
    return test
