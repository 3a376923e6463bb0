"""Gives plain dbt the same sources that `meterhouse build` uses. A workspace's profiles.yml names this module."""

from pathlib import Path

from dbt.adapters.duckdb.plugins import BasePlugin
from dbt.flags import get_flags
from dbt_common.exceptions import DbtRuntimeError

from meterhouse._errors import MeterhouseError
from meterhouse._price_book import read_price_book
from meterhouse._workspace import Workspace
from meterhouse.warehouse._inputs import Inputs
from meterhouse.warehouse._project import install_dbt_package
from meterhouse.warehouse._raw import RawStore
from meterhouse.warehouse._sql import Connection

__all__: list[str] = []


class Plugin(BasePlugin):
    """Reads the warehouse, and writes only to dbt's own development database."""

    def configure_connection(self, conn: Connection) -> None:
        try:
            workspace = Workspace.open(Path(getattr(get_flags(), "PROJECT_DIR", None) or "."))
            if install_dbt_package(workspace.root):
                raise MeterhouseError(
                    "dbt_packages/meterhouse was not the installed version, and now is. Run dbt again."
                )
            inputs = Inputs(RawStore.read(workspace), read_price_book(workspace.seeds), workspace.settings)
        except MeterhouseError as error:
            raise DbtRuntimeError(str(error)) from None
        conn.execute("set global TimeZone = 'UTC'")
        inputs.create_sources(conn, inputs.sources)
