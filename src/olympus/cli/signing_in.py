"""The client for a descriptor's mode, and the second try that a code makes possible."""

import os
from collections.abc import Callable
from typing import TypeVar

from olympus.cli import output, prompts
from olympus.cli.devices import DeviceFile
from olympus.client.crypto_module import ClientCryptoModule
from olympus.client.jwt_clients import DistributedRsaClient, JwtClient, PasswordJwtClient, PestoClient
from olympus.errors import MfaRequired
from olympus.model.descriptor import Descriptor
from olympus.service.plugins import find_factory

T = TypeVar("T")

_CLIENTS: dict[str, type[JwtClient]] = {
    "pesto": PestoClient,
    "distributed-rsa": DistributedRsaClient,
    "password": PasswordJwtClient,
}


def open_client(descriptor: Descriptor) -> JwtClient:
    return _CLIENTS[descriptor.mode](descriptor.dump(), devices=DeviceFile(), crypto=crypto_module())


def crypto_module() -> ClientCryptoModule | None:
    name = os.environ.get("OLYMPUS_CRYPTO_MODULE")
    return find_factory("client_crypto", name)() if name else None


def with_code(call: Callable[[str | None], T], mfa_token: str | None) -> T:
    try:
        return call(mfa_token)
    except MfaRequired as error:
        if not prompts.has_terminal():
            if mfa_token is None:
                error.args = (f"{error}; give it with --mfa-token",)
            raise
        output.say(str(error))
    return call(prompts.ask("code").strip())
