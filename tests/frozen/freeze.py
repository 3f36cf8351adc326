"""`python -m tests.frozen.freeze VERSION` keeps what this release stores, for all later ones to open.

The keys and passwords are throwaway ones, and protect nothing.
"""

import json
import shutil
import sqlite3
import sys
import tempfile
import time
from contextlib import closing
from datetime import date
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import httpx2
import pyotp

from olympus import FileWallet, PabcClient, Policy, Predicate, SelfAssertedProof
from tests.frozen.surface import surface
from tests.support.gateway import allow, open_session, page_data
from tests.support.processes import Deployment

USERNAME, PASSWORD, PASSPHRASE = " Åsa.ΟΔΥΣΣΕΥΣ", "pa\u030asswörd\u00a0🔑", "a throwaway passphrase"
ATTRIBUTES = {"name": "Åsa", "birthdate": date(1990, 5, 17)}
AUDIENCE = "https://shop.example"
POLICY = Policy([Predicate.reveal("name"), Predicate.at_most("birthdate", date(2000, 1, 1))], "frozen", pseudonym=True)


def freeze(target):
    with tempfile.TemporaryDirectory() as root, Deployment(Path(root), "--servers", 2, "--self-asserted") as made:
        made.start()
        assert made.run_cli("refresh", made.folder).status == 0
        facts = _use(made) | _application(made) | {"time": time.time()}
        kit = ["--kit", made.folder / "kits" / "protected.kit", "--out", made.folder / "protected.card"]
        urls = ["--url", "https://idp.example", "--peer-url", "https://idp.example:8443"]
        protect = made.run_cli("ceremony", "card", *urls, *kit, "--protect-kit", "--password-stdin", stdin=PASSPHRASE)
        assert protect.status == 0, protect.stderr
        names = sorted(surface(made))
        made.stop()
        for database in made.folder.glob("*/*.db"):
            with closing(sqlite3.connect(database)) as connection:
                connection.execute("VACUUM")
        shutil.copytree(made.folder, target, ignore=shutil.ignore_patterns("*.log"))
    (target / "facts.json").write_text(json.dumps(facts, indent=2) + "\n")
    (target / "surface.txt").write_text("".join(f"{name}\n" for name in names))


def _use(made):
    devices, wallet = {}, FileWallet(made.folder / "wallet.json", PASSPHRASE)
    with made.client(devices=devices) as client, made.client(PabcClient, storage=wallet) as holder:
        recovery_key = client.create_user(USERNAME, PASSWORD, proof=SelfAssertedProof(ATTRIBUTES))
        for name in ("with-mfa", "deleted"):
            client.create_user(name, PASSWORD)
        client.delete_account("deleted", PASSWORD)
        secret = client.request_mfa("with-mfa", PASSWORD).secret
        client.confirm_mfa("with-mfa", PASSWORD, pyotp.TOTP(secret).now())
        return {
            "recovery_key": recovery_key,
            "totp_secret": secret,
            "token": client.authenticate(USERNAME, PASSWORD, POLICY, audience=AUDIENCE),
            "presentation": holder.authenticate(USERNAME, PASSWORD, POLICY, audience=AUDIENCE),
            "devices": devices,
        }


def _application(made):
    uri, issuer = f"{AUDIENCE}/callback", made.descriptor.issuer
    added = made.run_cli("app", "add", made.folder / "gateway", "--name", "Shop", "--redirect-uri", uri).json
    own = {key: added[key] for key in ("client_id", "client_secret")}
    with httpx2.Client(trust_env=False) as http, made.client() as client:
        client.create_user("offline", PASSPHRASE)
        query = {
            "client_id": own["client_id"],
            "redirect_uri": uri,
            "response_type": "code",
            "scope": "openid offline_access",
        }
        ask = page_data(http.get(f"{issuer}/authorize", params=query))["ask"]
        delivery = allow(http, open_session(client._connection, "offline", PASSPHRASE), ask)
        [code] = parse_qs(urlsplit(delivery["url"]).query)["code"]
        form = {"grant_type": "authorization_code", "code": code, "redirect_uri": uri}
        tokens = http.post(f"{issuer}/token", data=form | own).json()
    return {"client": own, "refresh_token": tokens["refresh_token"], "id_token": tokens["id_token"]}


if __name__ == "__main__":
    freeze(Path(__file__).with_name(sys.argv[1]))
