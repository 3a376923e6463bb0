"""A Spark session whose arithmetic and times are DuckDB's, and which leaves nothing behind."""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from py4j.protocol import Py4JError
from pyspark.errors import PySparkException
from pyspark.logger import PySparkLogger
from pyspark.sql import SparkSession

from meterhouse._internal.errors import MeterhouseError
from meterhouse._internal.settings.spark import FIXED_CONF, SparkSettings

SPARK_FAILURES = (Py4JError, PySparkException)

# What dbt and py4j write before Spark's own words.
_PREAMBLE = re.compile(r"\A(\s*(\w+ Error( in .*)?\n|An error occurred while calling \S+\s*:))*\s*")

_LOOPBACK = "127.0.0.1"
_USUAL_CONF = {
    "spark.app.name": "meterhouse",
    # A failure reaches the user as a message; Spark would log it again for every task.
    "spark.log.level": "OFF",
    "spark.ui.showConsoleProgress": "false",
}
_LOCAL_CONF = {"spark.driver.bindAddress": _LOOPBACK, "spark.driver.host": _LOOPBACK, "spark.ui.enabled": "false"}


@contextmanager
def open_spark(settings: SparkSettings, scratch: Path) -> Iterator[SparkSession]:
    """Tables that the session creates are folders in `scratch`, which every executor must see under that path."""
    is_local = settings.master.startswith("local")
    # Spark would take a path with a comma for two, so it then spills to the system's temporary folder.
    spill = {} if "," in str(scratch) else {"spark.local.dir": str(scratch / "spill")}
    conf = _USUAL_CONF | (_LOCAL_CONF | spill if is_local else {})
    conf |= settings.conf | FIXED_CONF | {"spark.sql.warehouse.dir": f"file:{scratch / 'tables'}"}
    PySparkLogger.getLogger("SQLQueryContextLogger").setLevel(logging.CRITICAL)
    try:
        with patch.dict(os.environ, {"SPARK_LOCAL_IP": _LOOPBACK} if is_local else {}):
            spark = SparkSession.builder.master(settings.master).config(map=dict(conf)).getOrCreate()
    except SPARK_FAILURES as error:
        raise MeterhouseError(
            f"Spark did not start: {cause_of(error)}\n"
            "Check that Java 17 or later is installed, and the [spark] table of meterhouse.toml."
        ) from None
    try:
        yield spark
    except SPARK_FAILURES as error:
        raise MeterhouseError(f"Spark failed: {cause_of(error)}\nWhat was stored is intact.") from None
    finally:
        spark.stop()


def cause_of(error: object) -> str:
    """A failure's first words and its deepest cause, without Java's stack and the query plan."""
    text = _PREAMBLE.sub("", str(error))
    causes = re.findall(r"^\s*Caused by: (.*)", text, re.MULTILINE)
    return " ".join(dict.fromkeys([text.partition("\n")[0], *causes[-1:]]))[:2000]
