import os

import pytest
from filelock import FileLock

from meterhouse._scaffold import create_workspace
from support.sandbox import CHECKOUT, Sandbox


@pytest.fixture(scope="session")
def shared_folder(tmp_path_factory):
    """One folder for all the workers of a run."""
    base = tmp_path_factory.getbasetemp()
    return base.parent if "PYTEST_XDIST_WORKER" in os.environ else base


@pytest.fixture(scope="session", autouse=True)
def _environment(shared_folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(shared_folder / "cache"))
        patch.setenv("PYTHONPATH", str(CHECKOUT / "loaders"))
        yield


@pytest.fixture(scope="session")
def new_sandbox(shared_folder, tmp_path_factory):
    """Makes workspaces that have had an empty build, so that a test's own build runs only the models it touches."""
    template = Sandbox(shared_folder / "empty-build")
    with FileLock(shared_folder / "empty-build.lock"):
        if not template.root.exists():
            create_workspace(template.root)
        template.run("build")
    return lambda: template.copy_to(tmp_path_factory.mktemp("workspace"))


@pytest.fixture
def sandbox(new_sandbox):
    return new_sandbox()


@pytest.fixture
def unbuilt(tmp_path):
    """A new workspace, for tests that never build."""
    return Sandbox(create_workspace(tmp_path / "workspace").root)
