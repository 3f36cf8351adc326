import pytest
from hypothesis import settings

from tests.support.simulator import Vidp

pytest_plugins = ["tests.support.browser", "tests.support.processes", "tests.support.postgres"]

settings.register_profile("olympus", derandomize=True, deadline=None, database=None)
settings.load_profile("olympus")


@pytest.fixture
def vidp():
    return Vidp()
