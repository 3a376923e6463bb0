"""Loads exports that restate their month: Azure's, AWS's and FOCUS. They differ only in their `ExportFormat`."""

from meterhouse.sources._restated._format import ExportFormat, renamed_tags
from meterhouse.sources._restated._load import Loaded, load_exports

__all__ = ["ExportFormat", "Loaded", "load_exports", "renamed_tags"]
