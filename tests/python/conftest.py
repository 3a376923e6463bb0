import gc
import hashlib
import json
import os
import shutil
from unittest.mock import patch

import duckdb
import pytest
from filelock import FileLock

from meterhouse._internal import scaffold
from support.sandbox import CHECKOUT, Sandbox
from support.spare_databases import SpareDatabases


def pytest_xdist_auto_num_workers():
    """A worker often waits for a server or the disk."""
    return os.cpu_count() + 1


def pytest_collection_finish():
    """What is imported by now stays to the end, so the collector need not look through it again and again."""
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)


def pytest_collection_modifyitems(items):
    """The slow folders go first, so that no worker is left alone with one at the end."""
    slow_first = ["operating", "warehouse", "erp", "docs"]
    items.sort(key=lambda item: [*slow_first, item.path.parent.name].index(item.path.parent.name))


@pytest.fixture(scope="session")
def shared_folder(tmp_path_factory):
    """One folder for all the workers of a run."""
    base = tmp_path_factory.getbasetemp()
    return base.parent if "PYTEST_XDIST_WORKER" in os.environ else base


@pytest.fixture(scope="session", autouse=True)
def _environment(pytestconfig):
    with pytest.MonkeyPatch.context() as change:
        change.setenv("XDG_CACHE_HOME", str(pytestconfig.cache.mkdir("user-cache")))
        change.setenv("COLUMNS", "0")  # readline sets it for child processes, which would then wrap their messages.
        change.setenv("no_proxy", "127.0.0.1,localhost")
        change.setenv("GOGC", "400")  # Prometheus trades memory for time.
        change.setenv("PYTHONPATH", str(CHECKOUT / "loaders"))
        change.setattr(duckdb, "connect", SpareDatabases().connect)
        yield


@pytest.fixture(scope="session")
def new_sandbox(pytestconfig, tmp_path_factory):
    """Makes workspaces that have had an empty build, so that a test's own build runs only the models it touches."""
    # The empty build is kept from run to run. `build` itself notices other models; this notices other Python.
    package = CHECKOUT / "loaders" / "meterhouse" / "_internal"
    code = sorted([*package.glob("build/*.py"), *package.glob("store/*.py"), *package.glob("scaffold/files/*.*")])
    folder = pytestconfig.cache.mkdir("empty-build")
    template = Sandbox(folder / hashlib.sha256(b"".join(path.read_bytes() for path in code)).hexdigest()[:12])
    with FileLock(folder / "lock"):
        if not template.root.exists():
            for old in folder.glob("*/"):
                shutil.rmtree(old)
            scaffold.create_workspace(template.root)
        template.run("build")
        _drop_retired_files(template)
    return lambda: template.copy_to(tmp_path_factory.mktemp("workspace"))


def _drop_retired_files(sandbox):
    warehouse = sandbox.root / "warehouse"
    if (warehouse / "retired.json").exists():
        for name in json.loads((warehouse / "retired.json").read_text()):
            (warehouse / name).unlink(missing_ok=True)


@pytest.fixture
def sandbox(new_sandbox):
    return new_sandbox()


@pytest.fixture
def unbuilt(tmp_path):
    """A new workspace, for tests that never build. It lacks the dbt package, which is slow to copy."""
    with patch.object(scaffold, "install_dbt_package"):
        return Sandbox(scaffold.create_workspace(tmp_path / "workspace").root)
