"""Files and secrets as people save, paste and mistype them, through the real commands."""

import json
import secrets
import shutil
import ssl
import time

import pytest

from olympus.service.config import Listen, read_chain
from olympus.transport import trusting
from tests.proofs.issuers import Registry, key_pem
from tests.support.processes import SAMPLES

FORMS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
}
POLICY = """{"policyId": "1", "predicates": [
  {"attributeName": "name", "operation": "REVEAL"},
  {"attributeName": "birthdate", "operation": "LESSTHAN", "value": {"attr": "2000-01-02", "type": "DATE"}}
]}
"""


@pytest.fixture(params=FORMS)
def saved(request, tmp_path):
    def save(text, path=None):
        path = path or tmp_path / secrets.token_hex(4)
        path.write_bytes(FORMS[request.param](text))
        return path

    return save


@pytest.fixture(scope="module")
def own(parts):
    return parts.deployment


@pytest.fixture(scope="module")
def token(own):
    (policy := own.root / "policy.json").write_text(POLICY)
    values = ("--attribute", "name=Zoë", "--attribute", "birthdate=1990-05-17")
    assert own.run_cli("user", "create", "saver", *values, "--password-stdin", stdin="pw").status == 0
    return own.run_cli("token", "saver", "--policy", policy, "--password-stdin", stdin="pw").stdout.strip()


def test_a_policy_and_a_descriptor(own, token, saved):
    files = ("--policy", saved(POLICY), "--vidp", saved(own.vidp.read_text()))
    assert own.run_cli("verify", token, *files, "--json").json["attributes"] == {"name": "Zoë"}


def test_attribute_definitions_in_another_letter_case_too(own, saved, tmp_path):
    text = (SAMPLES / "attributes.json").read_text().replace('"String"', '"STRING"').replace("DAYS", "days")
    assert own.run_cli("init", tmp_path / "new", "--mode", "password", "--attributes", saved(text)).status == 0
    read = json.loads((tmp_path / "new" / "vidp.json").read_bytes())["attributes"]["attrDefinitions"]
    assert (len(read), read[0]["type"], read[2]["granularity"]) == (5, "String", "DAYS")


def test_a_config(own, saved, tmp_path):
    shutil.copy(own.vidp, tmp_path)
    saved(
        (own.folder / "gateway" / "config.toml").read_text().replace("gateway.db", "zoë.db"), tmp_path / "config.toml"
    )
    assert own.run_cli("app", "list", tmp_path).status == 0
    assert (tmp_path / "zoë.db").exists()


def test_a_kit(own, saved, tmp_path):
    kit = saved((own.folder / "kits" / "pidp-1.kit").read_text())
    proposed = own.run_cli(
        "ceremony", "propose", own.folder / "pidp-1", "--new-tls", kit, "--out", tmp_path / "proposal"
    )
    assert proposed.status == 0, proposed.stderr


def test_the_certificate_and_key_of_a_listener(saved, tmp_path):
    server = Registry(tmp_path, time.time()).person()
    chain, key = saved(f"Issued to Zoë\n{server.chain.decode()}"), saved(key_pem(server.key).decode())
    assert isinstance(Listen(port=1, certificate=chain.name, key=key.name).tls_from_files(tmp_path), ssl.SSLContext)
    assert read_chain(chain) == server.chain.decode()
    assert trusting(read_chain(chain)).cert_store_stats()["x509"] == 3


def test_a_policy_in_another_letter_case_is_the_same_policy(own, token, tmp_path):
    (file := tmp_path / "policy").write_text(POLICY.replace("LESSTHAN", "LessThan").replace("DATE", "date"))
    assert own.run_cli("verify", token, "--policy", file).status == 0
    file.write_text(POLICY.replace("LESSTHAN", "greater_than"))
    assert own.run_cli("verify", token, "--policy", file).status == 1


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("2000-01-02", "01/02/2000", "predicate 2: value is ambiguous"),
        ("2000-01-02", "20000102", "predicate 2: value is ambiguous"),
        ('"policyId"', '"policyID"', "unknown key 'policyID'"),
        ('"policyId"', '"pseudonyms": true, "policyId"', "unknown key 'pseudonyms'"),
        ('"predicates"', '"predicate"', "unknown key 'predicate'"),
        ('"value"', '"vaule"', "unknown key 'vaule'"),
        ('"type"', '"typ"', "unknown key 'typ'"),
        ("]}", '], "predicates": []}', "'predicates' appears twice"),
        ("birthdate", "birthdat", "did you mean 'birthdate'"),
        ("LESSTHAN", "LESTHAN", "unknown operation 'LESTHAN'"),
    ],
)
def test_a_slip_in_a_policy_is_named(own, token, tmp_path, old, new, named):
    (tmp_path / "policy").write_text(POLICY.replace(old, new))
    refused = own.run_cli("verify", token, "--policy", tmp_path / "policy")
    assert (refused.status, refused.stdout) == (2, "")
    assert named in refused.stderr


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("2021-09-01T00:00:00", "01/09/2021", "attrDefinitions.2.maxDate: this is ambiguous"),
        ("maxLength", "maxLenght", "unknown key 'attrDefinitions.0.maxLenght'"),
        ("attrDefinitions", "attrDefinition", "did you mean 'attrDefinitions'"),
    ],
)
def test_a_slip_in_attribute_definitions_is_named(own, tmp_path, old, new, named):
    (tmp_path / "given").write_text((SAMPLES / "attributes.json").read_text().replace(old, new))
    refused = own.run_cli("init", tmp_path / "new", "--attributes", tmp_path / "given")
    assert (refused.status, (tmp_path / "new").exists()) == (2, False)
    assert named in refused.stderr


@pytest.mark.parametrize("pasted", ["  {} ", "{}\r\n", "\n\t{}\n", "\u00a0{}"])
def test_a_pasted_token(parts, token, pasted):
    assert parts.agent.post(json={"token": pasted.format(token)}).json()["attributes"] == {"name": "Zoë"}


def test_an_empty_token_is_called_empty(own):
    assert "it is empty" in own.run_cli("verify", "-", stdin="\n").stderr


@pytest.mark.parametrize(("given", "status"), [("pw\r\n", 0), ("pw\r", 0), ("pw \r\n", 1)])
def test_only_the_line_end_is_taken_off_a_password(own, token, given, status):
    assert own.run_cli("token", "saver", "--password-stdin", stdin=given).status == status
