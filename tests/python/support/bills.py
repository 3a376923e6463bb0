"""Cloud bills of any format that share one build. Each case has a billing account of its own."""

from collections import defaultdict
from decimal import Decimal

from support import gcp
from support.exports import aws_row, azure_row, focus_row, write_csv

LAST_HOUR = "2026-03-31T23:00"

_PLAN_COLUMNS = ("SavingsPlanARN", "SavingsPlanEffectiveCost", "TotalCommitmentToDate", "UsedCommitment")
_RESERVATION_COLUMNS = (
    "ReservationARN",
    "EffectiveCost",
    "UnusedAmortizedUpfrontFeeForBillingPeriod",
    "UnusedRecurringFee",
)
COMMITMENT_COLUMNS = dict.fromkeys(
    [*(f"savingsPlan/{name}" for name in _PLAN_COLUMNS), *(f"reservation/{name}" for name in _RESERVATION_COLUMNS)], ""
)


def aws(cost, sub="user", kind="Usage", start=LAST_HOUR, net=None, **columns):
    """With the columns of commitments."""
    return COMMITMENT_COLUMNS | aws_row(cost, start, sub, kind, lineItem__NetUnblendedCost=net, **columns)


def azure(cost, sub="user", kind="Usage", start=LAST_HOUR, reservation=None, **columns):
    reserved = {"PricingModel": "Reservation", "ReservationId": reservation} if reservation else {}
    return azure_row(cost, start, sub, kind, **reserved | columns)


def focus(cost, sub="user", kind="Usage", start=LAST_HOUR, effective=None, commitment=None, **columns):
    own = {"EffectiveCost": cost if effective is None else effective, "CommitmentDiscountId": commitment}
    return focus_row(cost, start, sub, kind, **own | columns)


def google(cost, sub="user", start=LAST_HOUR, **changes):
    return gcp.billing_row(cost, start, project=sub and gcp.project(sub), **changes)


def _places(row):
    """The command that loads a row, its column for the billing account, its provider and its sub account."""
    if "bill/PayerAccountId" in row:
        return "aws", "bill/PayerAccountId", "aws", row["lineItem/UsageAccountId"]
    if "billing_account_id" in row:
        return "gcp", "billing_account_id", "gcp", row["project"] and row["project"]["id"]
    if "BilledCost" in row:
        provider = {"AWS": "aws", "Microsoft": "azure", "Google": "gcp"}.get(row["ProviderName"], row["ProviderName"])
        return "focus", "BillingAccountId", provider.lower(), row["SubAccountId"]
    return "azure", "BillingAccountId", "azure", row["SubscriptionId"]


class Bills:
    """The sub account `user` of the account `case` belongs to the tenant `case/user`."""

    def __init__(self):
        self._files = defaultdict(list)
        self.owners = {}

    def add(self, account, *rows, options=(), apart=False):
        """The rows of a month make one file, whose columns are its own. With `apart`, so do those of this call."""
        by_month = defaultdict(list)
        for row in rows:
            command, column, provider, sub = _places(row)
            by_month[command, row.get("bill/BillingPeriodStartDate")].append(row | {column: account})
            if sub:
                self.owners[f"{provider}:{account}:{sub},"] = f"{account}/{sub}"
        for (command, _), its_rows in by_month.items():
            columns = frozenset(name for row in its_rows for name in row) if command == "aws" else None
            self._files[command, tuple(options), columns, apart and len(self._files)] += its_rows

    def load_into(self, sandbox):
        sandbox.seeds(
            cost_owners="".join(
                f"{row},{tenant}\n" for row, tenant in {"source,label": "tenant", **self.owners}.items()
            )
        )
        for number, ((command, options, *_), rows) in enumerate(self._files.items()):
            path = sandbox.root / f"bills/{command}{number}"
            is_nested = command == "gcp" and "sku" in rows[0] and rows[0].get("credits") is not None
            write = gcp.write_json if is_nested else gcp.write_csv if command == "gcp" else write_csv
            sandbox.run("load", command, write(path, rows), *options)
        return sandbox


def totals(sandbox, account, month="2026-03"):
    """{sub account: amount} of the invoices that have one."""
    rows = sandbox.rows(
        "select tenant, total_micros from fct_invoices where month = ? and tenant ^@ ? and total_micros <> 0",
        month,
        f"{account}/",
    )
    return {tenant.partition("/")[2]: Decimal(micros) / 10**6 for tenant, micros in rows}


def holds(sandbox, account, month="2026-03", but=()):
    """{(issue, sub account)} of the holds that no waiver has released."""
    rows = sandbox.rows(
        "select issue, tenant from fct_billing_issues "
        "where month = ? and tenant ^@ ? and holds = 'tenant' and not is_waived",
        month,
        f"{account}/",
    )
    return {(issue, tenant.partition("/")[2]) for issue, tenant in rows if issue not in but}
