"""`meterhouse init`."""

from pathlib import Path

import click


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.pass_obj
def init(base: Path, folder: Path) -> None:
    """Make a new workspace, with an empty price book."""
    from meterhouse._scaffold import create_workspace

    create_workspace(base / folder)
    click.echo(
        f"Made the workspace {base / folder}.\n"
        "Next: set the Prometheus URL in meterhouse.toml, and fill in seeds/queries.csv and seeds/products.csv."
    )
