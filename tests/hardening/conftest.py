import pytest

from tests.hardening.parts import start_capped
from tests.support.processes import Deployment


@pytest.fixture(scope="session")
def parts(tmp_path_factory):
    """Not the shared deployment: these processes are capped, and tests lock their databases."""
    with Deployment(tmp_path_factory.mktemp("capped"), "--servers", 2, "--self-asserted") as own:
        yield start_capped(own)
