"""The page's last step, for either protocol."""

from olympus.errors import InvalidInput
from olympus.gateway import applications, pending
from olympus.gateway.context import Gateway
from olympus.gateway.messages import Finish, Next
from olympus.gateway.openid import codes


def finish(gateway: Gateway, message: Finish) -> Next:
    waiting = pending.find(gateway, message.secret)
    if applications.find(gateway.store, waiting.client_id) is None:
        raise InvalidInput("this application is no longer registered")
    return Next(delivery=codes.finish(gateway, waiting, waiting.request, message))
