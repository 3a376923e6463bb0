import logging

import pytest

from support.price_book import Seeds


@pytest.fixture
def seeds(tmp_path):
    return Seeds(tmp_path / "workspace")


@pytest.fixture
def warnings_logged(caplog, monkeypatch):
    """A command that ran earlier in this process has cut the logger off from pytest's."""
    monkeypatch.setattr(logging.getLogger("meterhouse"), "propagate", True)
    return caplog
