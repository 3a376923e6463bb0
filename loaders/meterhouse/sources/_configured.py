"""Loads a source that meterhouse.toml names. A folder that is still empty is no error here."""

import glob
from pathlib import Path

from meterhouse._settings.sources import SourceSettings
from meterhouse._workspace import Workspace
from meterhouse.sources._aws import AWS
from meterhouse.sources._azure import AZURE
from meterhouse.sources._focus import FOCUS
from meterhouse.sources._restated import load_exports
from meterhouse.sources.gcp._files import load_billing, load_prices


def load_source(workspace: Workspace, source: SourceSettings) -> list[str]:
    """Says what was loaded, a line each."""
    if source.bigquery:
        from meterhouse.sources.gcp._bigquery import pull

        return [str(pull(workspace, source.bigquery))]
    paths = [_anchored(workspace.root, path) for path in source.paths]
    if source.kind == "gcp":
        target = source.target or "duckdb"
        return [str(load_billing(workspace, paths, is_detailed=source.detailed, is_scheduled=True, target=target))]
    if source.kind == "gcp-prices":
        return [str(load_prices(workspace, paths, is_scheduled=True))]
    form = {"azure": AZURE, "aws": AWS, "focus": FOCUS}[source.kind]
    deliveries = load_exports(
        workspace, form, paths, export_name=source.export, amortized=source.amortized, is_scheduled=True
    )
    return [str(delivery) for delivery in deliveries if delivery.is_new] or [f"{source.kind}: nothing new."]


def _anchored(root: Path, path: str) -> str:
    """A scheduler's working folder is anywhere, so a relative path starts at the workspace."""
    if "://" in path:
        return path
    local = Path(path).expanduser()
    is_pattern = glob.escape(path) != path and not (root / local).exists()
    return str((Path(glob.escape(str(root))) if is_pattern else root) / local)
