"""`meterhouse check`."""

import csv
import io
from collections import defaultdict
from typing import Any

import click

from meterhouse._errors import MeterhouseError
from meterhouse.cli._options import current_workspace, month_option
from meterhouse.cli._output import printable

_SHOWN_PER_KIND = 20


@click.command()
@month_option
def check(month: str) -> None:
    """List what holds a month's invoices, and how to mend it.

    Exits 1 if an invoice is held, or if the month lacks data.
    """
    from meterhouse.cli._staleness import warn_if_stale
    from meterhouse.warehouse._holds import has_month, read_issues
    from meterhouse.warehouse._marts import open_marts

    workspace = current_workspace()
    with open_marts(workspace) as db:
        warn_if_stale(workspace)
        if not has_month(db, month):
            raise MeterhouseError(f"The marts have no usage and no cloud bill for {month}.\nLoad it, then build.")
        issues = read_issues(db, month)
        counts = dict(
            db.execute("select status, count(*) from fct_invoices where month = ? group by 1", [month]).fetchall()
        )

    holding = [issue for issue in issues if not issue["is_waived"]]
    _print_holds(holding)
    if len(issues) > len(holding):
        waived = sorted({issue["issue"] for issue in issues if issue["is_waived"]})
        click.echo(f"Waived in seeds/waivers.csv: {', '.join(waived)}.")
    click.echo(f"{month}: {counts.get('ready', 0)} ready, {counts.get('held', 0)} held.")
    if counts.get("held") or (holding and not counts):
        click.get_current_context().exit(1)


def _print_holds(issues: list[dict[str, Any]]) -> None:
    by_kind: dict[str, dict[tuple[str, str], list[dict[str, Any]]]] = defaultdict(lambda: defaultdict(list))
    for issue in issues:
        by_kind[issue["issue"]][issue["subject"], issue["detail"]].append(issue)
    for kind, groups in by_kind.items():
        for group in list(groups.values())[:_SHOWN_PER_KIND]:
            first = group[0]
            lines = [f"{kind}: {first['subject']} holds {_whose(group)}.", first["detail"], first["remedy"]]
            if kind != "line_too_large":
                lines.append(f"To bill without mending it, add to seeds/waivers.csv: {_waiver_row(first)}")
            click.echo(printable("\n  ".join(lines)) + "\n")
        if len(groups) > _SHOWN_PER_KIND:
            click.echo(f"{kind}: {len(groups) - _SHOWN_PER_KIND} more are in the mart fct_billing_issues.\n")


def _whose(group: list[dict[str, Any]]) -> str:
    scopes = {issue["holds"] for issue in group}
    if "all" in scopes:
        return "every invoice"
    tenants = sorted({issue["tenant"] for issue in group if issue["tenant"] is not None})
    parts = ["every metered invoice"] if "metered" in scopes else []
    return " and ".join([*parts, *([f"the invoices of {', '.join(tenants)}"] if tenants else [])]) or "no invoice"


def _waiver_row(issue: dict[str, Any]) -> str:
    row = io.StringIO()
    csv.writer(row, lineterminator="").writerow([issue["month"], issue["issue"], issue["subject"], "<reason>"])
    return row.getvalue()
