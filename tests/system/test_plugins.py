"""A storage, an authenticator and both crypto modules from another package, chosen by the config."""

import pytest

from olympus import MfaRequired, Policy

PACKAGE = """
import secrets
from pathlib import Path
from olympus import MfaChallenge, SoftwareClientCryptoModule, SoftwareServerCryptoModule
from tests.support.simulator import MemoryStorage

def storage(settings, folder, tables):
    return MemoryStorage()

class Pin:
    def __init__(self, settings, folder): self.size = settings["size"]
    def generate_part(self): return secrets.token_bytes(self.size)
    def combine(self, parts): return b"".join(parts)
    def challenge(self, secret, username, issuer): return MfaChallenge(secret.hex(), "pin:" + secret.hex())
    def verify(self, secret, token, now): return 0 if token == secret.hex() else None

class Server(SoftwareServerCryptoModule):
    def __init__(self, settings, folder, keys):
        super().__init__(keys)
        self.tally = folder / settings["tally"]
    def sign_share(self, message):
        self.tally.touch()
        return super().sign_share(message)

class Client(SoftwareClientCryptoModule):
    def stretch(self, *arguments):
        Path(__file__).with_name("stretched").touch()
        return super().stretch(*arguments)
"""
POINTS = {"storages": "storage", "authenticators": "Pin", "server_crypto": "Server", "client_crypto": "Client"}
SECTIONS = """
[storage]
plugin = "acme"
[crypto]
plugin = "acme"
tally = "signed"
[authenticators.pin]
plugin = "acme"
size = 2
"""


def test_config_plugs_in_each_kind_of_part(deploy, tmp_path, pytestconfig):
    (tmp_path / "acme.py").write_text(PACKAGE)
    (info := tmp_path / "acme-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: acme\nVersion: 1\n")
    (info / "entry_points.txt").write_text("".join(f"[olympus.{g}]\nacme = acme:{n}\n" for g, n in POINTS.items()))
    env, own = {"PYTHONPATH": f"{tmp_path}:{pytestconfig.rootpath}"}, deploy("--servers", 2)
    for config in own.folder.glob("pidp-*/config.toml"):
        config.write_text(config.read_text() + SECTIONS)
    own.start(1, 2, env=env)

    env["OLYMPUS_CRYPTO_MODULE"] = "acme"
    assert own.run_cli("user", "create", "bob", "--password-stdin", stdin="pw", env=env, process=True).status == 0
    with own.client() as client:
        pin = client.request_mfa("bob", "pw", mfa_type="pin").secret
        client.confirm_mfa("bob", "pw", pin, mfa_type="pin")
        client.authenticate("bob", "pw", Policy([]))
    with own.client() as client, pytest.raises(MfaRequired, match="PIN"):
        client.authenticate("bob", "pw", Policy([]))
    assert len(pin) == 8
    assert (tmp_path / "stretched").exists()
    assert len(list(own.folder.glob("pidp-*/signed"))) == 2
    assert not list(own.folder.glob("pidp-*/pidp.db"))


def test_unknown_plugin_is_named_with_its_file_and_section(deploy):
    own = deploy("--servers", 2)
    config = own.folder / "pidp-1" / "config.toml"
    config.write_text(config.read_text() + "[proofs.bank]\n")
    refused = own.run_cli("serve", config.parent, process=True)
    assert refused.status == 2
    assert f"{config}: [proofs.bank]: no installed package offers 'bank'" in refused.stderr
