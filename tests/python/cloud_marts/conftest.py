import pytest
from filelock import FileLock

from support.cloud_bills import load_all_clouds
from support.sandbox import SAMPLES_FOLDER, Sandbox


@pytest.fixture(scope="session")
def clouds(new_sandbox, shared_folder):
    """One build, only to be read: the made-up March of 2026, and the older real samples if they are here."""
    sandbox = Sandbox(shared_folder / "all-clouds")
    with FileLock(shared_folder / "all-clouds.lock"):
        if not sandbox.root.exists():
            new_sandbox().copy_to(sandbox.root)
            load_all_clouds(sandbox)
            for path in sorted(SAMPLES_FOLDER.glob("*/*")):
                if "manifest" not in path.name:
                    sandbox.run("load", path.parent.name, path, *(["--amortized"] if "Amortized" in path.name else []))
            sandbox.run("build")
    return sandbox
