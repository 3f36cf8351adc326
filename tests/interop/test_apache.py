import os
import secrets
import shutil
import tempfile
from datetime import date
from pathlib import Path

import pytest
from playwright.sync_api import expect

from olympus import SelfAssertedProof
from tests.interop.setting import EXAMPLES, need, register
from tests.support.browser import PASSWORD, allow, see, sign_in
from tests.support.processes import Deployment
from tests.support.simulator import Vidp

APACHE = shutil.which("apache2", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
MODULES = Path("/usr/lib/apache2/modules")
SERVER = """
ServerName 127.0.0.1
Listen 127.0.0.1:{port}
DefaultRuntimeDir {root}
PidFile {root}/pid
ErrorLog {root}/error.log
DocumentRoot {root}
User nobody
Group nogroup
{modules}
ForceType text/html
Include {examples}/{provider}
Include {examples}/site.conf
OIDCCABundlePath {root}/root.pem
"""


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    """With TLS, since the module takes no plain HTTP endpoint in its configuration."""
    need(APACHE and (MODULES / "mod_auth_openidc.so").exists(), "install apache2 and libapache2-mod-auth-openidc")
    with Deployment(tmp_path_factory.mktemp("apache"), "--servers", 2, "--self-asserted", "--tls") as made:
        yield made.start()


@pytest.fixture
def root():
    """Not under pytest's own folder, which Apache's unprivileged user cannot enter."""
    with tempfile.TemporaryDirectory() as name:
        path = Path(name)
        path.chmod(0o755)
        (path / "private").mkdir()
        (path / "private" / "page").write_text("<h1>Members only</h1>")
        (path / "bye").write_text("<h1>Goodbye</h1>")
        (path / "error.log").touch()
        yield path
        print((path / "error.log").read_text())


@pytest.fixture
def visit(own, username, page, port, root, run_server):
    """Starts Apache, signs in on the way to its private page, and returns its URL."""

    def start(provider, *, born=date(1990, 5, 17), certificate=own.descriptor.certificate):
        site, names = f"http://127.0.0.1:{port}", ("mpm_event", "authn_core", "authz_core", "auth_openidc")
        modules = "\n".join(f"LoadModule {name}_module {MODULES}/mod_{name}.so" for name in names)
        config = SERVER.format(port=port, root=root, modules=modules, examples=EXAMPLES / "apache", provider=provider)
        (root / "httpd.conf").write_text(config)
        (root / "root.pem").write_text(own.descriptor.member(1).tls_root)
        (root / "olympus.pem").write_text(certificate)
        run_server(
            [APACHE, "-d", root, "-f", "httpd.conf", "-DFOREGROUND"],
            **register(own, f"{site}/private/callback", f"{site}/bye"),
            SITE=site,
            PASSPHRASE=secrets.token_hex(32),
            KID=own.descriptor.signing_key.kid,
            CERTIFICATE=root / "olympus.pem",
        )
        with own.client() as client:
            client.create_user(username, PASSWORD, proof=SelfAssertedProof({"birthdate": born}))
        page.goto(f"{site}/private/page")
        sign_in(page, username)
        allow(page)
        page.wait_for_url(f"{site}/**")
        return site

    return start


@pytest.mark.parametrize("provider", ["discovery.conf", "pinned.conf"])
def test_it_admits_an_adult_and_signs_out(page, visit, provider):
    site = visit(provider)
    see(page, "Members only")
    page.goto(f"{site}/private/callback?logout={site}/bye", wait_until="commit")
    see(page, "Goodbye")
    page.goto(f"{site}/private/page")
    see(page, "Sign in")


def test_it_turns_a_child_away(page, visit):
    visit("discovery.conf", born=date(2024, 1, 1))
    see(page, "Unauthorized")


def test_with_another_key_pinned_it_refuses_the_gateways(page, visit, root):
    visit("pinned.conf", certificate=Vidp().descriptor.certificate)
    assert "signature verification failed" in (root / "error.log").read_text()
    expect(page.locator("body")).to_contain_text("Error")
