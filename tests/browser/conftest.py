from contextlib import ExitStack, closing

import pytest

from tests.browser.application import Application
from tests.support.browser import PASSWORD, allow, sign_in


@pytest.fixture
def register(deployment):
    with ExitStack() as stack:
        yield lambda name, at=deployment: stack.enter_context(closing(Application(at, name)))


@pytest.fixture
def shop(register):
    return register("Shop")


@pytest.fixture
def client(deployment):
    with deployment.client(timeout=30) as made:
        yield made


@pytest.fixture
def user(client, username):
    client.create_user(username, PASSWORD)
    return username


@pytest.fixture
def signed_in(page, shop, user):
    """The tokens of a first visit to the shop."""
    shop.visit(page)
    sign_in(page, user)
    allow(page)
    return shop.tokens(page)
