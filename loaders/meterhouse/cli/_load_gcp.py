"""`meterhouse load gcp` and `meterhouse load gcp-prices`."""

import click

from meterhouse.cli._options import current_workspace


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@click.option("--detailed", is_flag=True, help="The files are of the detailed export, even without a resource field.")
def gcp(paths: tuple[str, ...], detailed: bool) -> None:
    """Load Google Cloud's detailed or standard billing export.

    A PATH is a file, a folder, a glob or a gs:// URL, in JSON, Parquet or CSV. Deliveries may overlap: each row
    counts once. If any file is refused, nothing is stored.
    """
    from meterhouse.sources.gcp._files import load_billing

    click.echo(load_billing(current_workspace(), paths, is_detailed=detailed))


@click.command("gcp-prices")
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
def gcp_prices(paths: tuple[str, ...]) -> None:
    """Load daily snapshots of Google Cloud's pricing export, in any order."""
    from meterhouse.sources.gcp._files import load_prices

    click.echo(load_prices(current_workspace(), paths))
