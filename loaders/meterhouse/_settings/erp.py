"""The [erp] table."""

from meterhouse._settings._section import Section


class ErpSettings(Section):
    kind: str = "files"
