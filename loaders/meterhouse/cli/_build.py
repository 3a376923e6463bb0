"""`meterhouse build`."""

import click

from meterhouse.cli._options import current_workspace


@click.command()
def build() -> None:
    """Check the price book, run dbt and publish the marts.

    Only the months that new data or an edit touches are rebuilt. A failed build leaves the last good marts in place.
    """
    from meterhouse.warehouse._build import build as build_marts

    result = build_marts(current_workspace())
    if not result.model_count:
        click.echo("The marts are up to date.")
    else:
        click.echo(f"Built {result.model_count} models. Months rebuilt: {', '.join(result.months) or 'none'}.")
