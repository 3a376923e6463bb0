"""The [prometheus] table."""

from meterhouse._settings._section import Section, UtcTime


class PrometheusSettings(Section):
    url: str | None = None
    start: UtcTime | None = None
    replica_labels: tuple[str, ...] = ()
