"""`gs://` URLs, against a stand-in for Cloud Storage."""

import gzip
import os

import requests
from gcp_storage_emulator.server import create_server

from support.gcp import billing_row, stored, write_json
from support.real_parts import free_port


def test_the_shards_of_an_extract_are_loaded_from_a_bucket(unbuilt, tmp_path):
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    names = [f"march/x-{number:012d}.json.gz" for number in range(2)]
    data = gzip.compress(write_json(tmp_path / "row.json", [billing_row("5")]).read_bytes())
    # gcsfs would otherwise look for credentials, and ask Google for the bucket's type. It reads these on import.
    local = {"STORAGE_EMULATOR_HOST": url, "FSSPEC_GS_TOKEN": "anon", "GCSFS_EXPERIMENTAL_ZB_HNS_SUPPORT": "false"}
    with create_server("127.0.0.1", port, in_memory=True, default_bucket="bills"):
        for name in names:
            upload = f"{url}/upload/storage/v1/b/bills/o?uploadType=media&name={name}"
            requests.post(upload, data, headers={"Content-Type": "application/gzip"}, timeout=30).raise_for_status()
        result = unbuilt.spawn("load", "gcp", "gs://bills/march/x-*.json.gz", env=os.environ | local)
    assert result.returncode == 0, result.stderr
    assert stored(unbuilt, "cost, source_file") == [(5, f"gs://bills/{name}") for name in names]
