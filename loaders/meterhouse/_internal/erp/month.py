"""What the marts say of the month that is pushed."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence

from meterhouse._internal.erp.protocol import Document
from meterhouse._internal.marts.invoices import Record, read_invoices
from meterhouse._internal.marts.reading import open_marts
from meterhouse._internal.sql import Connection, fetch_records
from meterhouse._internal.workspace import Workspace


class Month:
    def __init__(self, db: Connection, month: str, cloud_description: str | None) -> None:
        self.name = month
        invoices = read_invoices(db, month, cloud_description)
        self.invoices = {invoice["invoice_id"]: invoice for invoice in invoices if not invoice["is_internal"]}
        self._with_faults = {invoice["tenant"] for invoice in self.invoices.values() if "fault" in invoice}
        self.has_data = bool(fetch_records(db, "select month from dim_month where month = ?", [month]))
        rows = db.execute("select source from dim_tenant union select tenant from fct_invoices").fetchall()
        self._tenants: list[str] = [tenant for (tenant,) in rows]
        self._issues: dict[str | None, set[str]] = defaultdict(set)
        self._missing: set[str] = set()
        sql = "select distinct tenant, issue, holds, input from fct_billing_issues where month = ? and not is_waived"
        for tenant, issue, holds, lacking in db.execute(sql, [month]).fetchall():
            if holds != "nothing":
                self._issues[tenant].add(issue)
            # Whoever it holds, an incomplete input may have had all of another tenant's rows. A warning that names a
            # tenant is of an invoice that is posted as it stands.
            if lacking is not None and (holds != "nothing" or tenant is None):
                self._missing.add(issue)

    def hold(self, invoice: Record) -> str | None:
        if invoice["status"] == "ready":
            return invoice.get("fault")
        return f"It is held {self._explain(self._issues[None] | self._issues[invoice['tenant']])}"

    def lack(self, tenant: str | None) -> str | None:
        """Why less in the marts than in the ERP may only mean that data is missing. An unknown tenant could be any."""
        if not self.has_data:
            return f"the marts have no data for {self.name}. Load it, and run `meterhouse build`."
        if self._with_faults and (tenant is None or tenant in self._with_faults):
            return "an invoice that may take its place cannot be described."
        concerned = self._issues.values() if tenant is None else [self._issues[None], self._issues[tenant]]
        issues = self._missing.union(*concerned)
        return f"the month lacks data {self._explain(issues)}" if issues else None

    def tenant_of(self, invoice_id: str, documents: Sequence[Document]) -> str | None:
        """Whose invoice this was, from the ERP alone: the tenant with which its id comes out the same."""
        for document in documents:
            if document.tenant is not None:
                return document.tenant
            for tenant in self._tenants:
                for listed_target in (None, document.tenant_target):
                    if invoice_id == _invoice_id(self.name, tenant, listed_target, document.currency):
                        return tenant
        return None

    def _explain(self, issues: set[str]) -> str:
        return f"({', '.join(sorted(issues))}). See `meterhouse check --month {self.name}`."


def read_month(workspace: Workspace, month: str) -> Month:
    with open_marts(workspace) as db:
        return Month(db, month, workspace.settings.cloud_description)


def _invoice_id(month: str, tenant: str, listed_target: str | None, currency: str) -> str:
    """As the macro `invoice_id` gives it. Ids never change, since ERPs hold them."""
    parts = "\x1f".join([month, tenant, "\x1e" if listed_target is None else listed_target, currency])
    return f"{month}-{hashlib.md5(parts.encode(), usedforsecurity=False).hexdigest()[:16]}"
