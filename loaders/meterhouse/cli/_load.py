"""`meterhouse load`, with a command for each source."""

import click


@click.group()
def load() -> None:
    """Load usage or a cloud bill into the warehouse."""
