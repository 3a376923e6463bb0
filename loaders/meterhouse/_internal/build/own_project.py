"""A workspace's own models and tests. They may read anything, so dbt runs them all in every build."""

import logging
from collections.abc import Collection
from pathlib import Path

from meterhouse._internal.build.cache import Cache
from meterhouse._internal.build.dbt import DUCKDB, Dbt, raise_for
from meterhouse._internal.build.duckdb_engine import check_contracts
from meterhouse._internal.build.project import has_own_models
from meterhouse._internal.errors import BuildError
from meterhouse._internal.sql import Connection

log = logging.getLogger(__name__)


def run_own_project(
    root: Path, packaged: Collection[str], db: Connection, scratch: Path, cache: Cache, month_shifts: str
) -> int:
    """`db` is the next catalog, which lies in `scratch`. Returns how many models there are.

    A model that fails stops the build. A test that fails is named, and stops nothing.
    """
    dbt = Dbt(root, DUCKDB, scratch, cache)
    try:
        own = {name: node for name, node in dbt.nodes().items() if name not in packaged and not node.is_audit}
    except BuildError as error:
        if has_own_models(root):
            raise
        log.warning("The workspace's own tests were not run. %s", error)
        return 0
    tests = [name for name, node in own.items() if node.kind == "test"]
    models = [name for name, node in own.items() if node.kind not in ("test", "ephemeral")]
    variables = {"month_shifts": month_shifts}
    if models:
        raise_for(dbt.build(models, variables))
        check_contracts(db, own.values())
    for failure in dbt.build(tests, variables) if tests else ():
        log.warning("%s\nThat test is the workspace's own, and holds no invoice.", failure)
    return len(models)
