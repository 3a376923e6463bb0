"""`meterhouse load`, with a command for each source."""

import click

from meterhouse.cli._load_prometheus import prometheus


@click.group()
def load() -> None:
    """Load usage or a cloud bill into the warehouse."""


load.add_command(prometheus)
