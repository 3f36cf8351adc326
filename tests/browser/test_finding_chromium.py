import runpy
import subprocess
from unittest import mock

import pytest

from tests.support import chromium


@pytest.fixture
def installer(monkeypatch, tmp_path):
    """On a machine with no Chromium. It installs nothing unless a test makes `installer.target`."""
    run, playwright = mock.Mock(target=tmp_path / "chrome"), mock.MagicMock()
    playwright().__enter__().chromium.executable_path = str(run.target)
    monkeypatch.setattr("playwright.sync_api.sync_playwright", playwright)
    monkeypatch.setattr("subprocess.run", run)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CI", raising=False)
    return run


def prepare():
    runpy.run_path(chromium.__file__, run_name="__main__")


def test_missing_chromium_is_installed_once(installer, capsys):
    installer.side_effect = lambda *_, **__: installer.target.touch()
    prepare()
    prepare()
    assert [call.args[0][-2:] for call in installer.call_args_list] == [["install", "chromium"]]
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("fault", [None, subprocess.TimeoutExpired("playwright", 300)], ids=["fails", "hangs"])
def test_failed_installation_is_a_note_but_in_ci_an_error(installer, monkeypatch, capsys, fault):
    installer.side_effect = fault
    prepare()
    assert "The other tests will run" in capsys.readouterr().out
    monkeypatch.setenv("CI", "true")
    with pytest.raises(SystemExit, match="there is no Chromium"):
        prepare()
