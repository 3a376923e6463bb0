"""`meterhouse build`."""

from typing import TYPE_CHECKING

import click

from meterhouse._errors import MeterhouseError
from meterhouse.cli._options import TARGET, current_workspace

if TYPE_CHECKING:
    from meterhouse._workspace import Workspace


@click.command()
@click.option("--target", type=TARGET, help="The engine that runs the models.  [default: the setting warehouse.target]")
def build(target: str | None) -> None:
    """Check the price book, run dbt and publish the marts.

    Only the months that new data or an edit touches are rebuilt. A failed build leaves the last good marts in place.
    """
    build_and_report(current_workspace(), target)


def build_and_report(workspace: "Workspace", target: str | None = None) -> None:
    from meterhouse.warehouse._build import build as build_marts
    from meterhouse.warehouse._holds import refused_lines
    from meterhouse.warehouse._marts import open_marts

    result = build_marts(workspace, target)
    if not result.model_count:
        click.echo("The marts are up to date.")
    else:
        click.echo(f"Built {result.model_count} models. Months rebuilt: {', '.join(result.months) or 'none'}.")
    with open_marts(workspace) as db:
        if refusals := refused_lines(db):
            raise MeterhouseError("\n\n".join(refusals))
