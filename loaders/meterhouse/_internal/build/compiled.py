"""meterhouse's models as dbt compiles them for DuckDB.

To import dbt and have it compile takes longer than to run a small build. So it compiles once for an installation, with
marks in place of all that differs between builds, and a build only fills those in.
"""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

from meterhouse._internal.build.cache import Cache
from meterhouse._internal.build.dbt import DUCKDB, Dbt
from meterhouse._internal.build.inputs import fingerprint
from meterhouse._internal.build.plan import WHOLE, Node
from meterhouse._internal.build.project import packaged_fingerprint, packaged_project
from meterhouse._internal.sql import literal

_MONTHS, _SHIFTS = "<built_months>", "<month_shifts>"


def packaged_nodes(cache: Cache, scratch: Path, month_shifts: str) -> dict[str, Node]:
    """By dbt's unique id."""
    variables = {"built_months": _MONTHS, "month_shifts": month_shifts and _SHIFTS}
    name = f"{fingerprint([packaged_fingerprint(), variables])}.json"
    nodes, is_damaged = {}, False
    for content in cache.copies(name):
        with suppress(ValueError, TypeError, AttributeError):
            nodes = {key: Node(**fields) for key, fields in json.loads(content).items()}
            break
        is_damaged = True
    if not nodes:
        dbt = Dbt(packaged_project(), DUCKDB, scratch / "compile", cache)
        nodes = dbt.compile(variables)
        content = json.dumps({key: asdict(node) for key, node in nodes.items()}).encode()
    cache.keep(name, content, replace=is_damaged)
    return {key: replace(node, sql=node.sql.replace(_SHIFTS, month_shifts)) for key, node in nodes.items()}


def sql_for(node: Node, parts: Iterable[str]) -> str:
    """The query for those parts of the node."""
    months = ", ".join(literal(part) for part in parts if part != WHOLE) or "null"
    sql = node.sql.replace(literal(_MONTHS), months)
    return f"select * from ({sql}\n) as all_months where month in ({months})" if node.kind == "by_month" else sql
