import json

import pytest

from olympus import InvalidInput
from olympus.keys.kit import Kit
from tests.support.processes import run_cli


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("servers", [2, 9])
def test_each_pidp_gets_only_its_own_secrets(deploy, servers):
    folder = deploy("--servers", servers).folder
    assert len(list(folder.glob("pidp-*"))) == servers
    everything = contents(folder)
    for index in range(1, servers + 1):
        keys_file, kit_file = folder / f"pidp-{index}/keys/epoch.json", folder / f"kits/pidp-{index}.kit"
        assert {file.stat().st_mode & 0o777 for file in (keys_file, kit_file)} == {0o600}
        keys = json.loads(everything[keys_file])["keys"]
        homes = {keys[name]: keys_file for name in ("identity_seed", "oprf_share", "rsa_share")}
        for secret, home in {**homes, json.loads(everything[kit_file])["seed"]: kit_file}.items():
            assert [path for path, data in everything.items() if secret.encode() in data] == [home]


def test_init_never_overwrites(deploy):
    made = deploy("--mode", "password")
    before = contents(made.folder)
    again = made.run_cli("init", made.folder)
    assert (again.status, contents(made.folder)) == (2, before)
    assert "never overwrites" in again.stderr


@pytest.mark.parametrize("options", ["--servers 1", "--servers 10", "--port 0", "--rsa-bits 512", "--mode x"])
def test_a_bad_option_leaves_no_file(tmp_path, options):
    assert run_cli("init", tmp_path / "d", *options.split(), home=tmp_path).status == 2
    assert not contents(tmp_path)


def test_protected_kits_need_their_passphrase(tmp_path):
    made = run_cli("init", tmp_path, "--servers=2", "--protect-kits", "--password-stdin", home=tmp_path, stdin="a b\n")
    assert "offline" in made.stderr
    kit = Kit.parse((tmp_path / "kits/pidp-1.kit").read_bytes())
    assert kit.open("a b").identity_key().public_key == kit.identity_key
    with pytest.raises(InvalidInput, match="passphrase"):
        kit.open()
