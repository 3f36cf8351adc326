import os
import re
import signal
import socket

import httpx2
import pytest

from olympus.transport import trusting
from tests.support.processes import HOST, is_free, wait_for


def up(own):
    process = own.spawn("up", "up", own.folder)
    wait_for(lambda: "Ctrl-C" in own.log("up") or process.poll() is not None, "olympus up")
    assert process.poll() is None, own.log("up")
    return process


def test_up_reports_a_part_that_dies_and_stops_the_rest_on_ctrl_c(deploy):
    own = deploy("--servers", 2, "--tls")
    process = up(own)
    assert own.run_cli("status").status == 0
    os.kill(int(re.search(r"pidp-2 +\S+ +pid (\d+)", own.log("up"))[1]), signal.SIGKILL)
    wait_for(lambda: f"pidp-2 ({own.url(2)}) ended by signal 9" in own.log("up"), "the report")
    assert own.get(1, "/healthz").status_code == 200
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 0
    assert is_free(own.port + 1)


@pytest.mark.parametrize(("number", "status"), [(signal.SIGTERM, 0), (signal.SIGKILL, -9)])
def test_no_part_outlives_up(deploy, number, status):
    own = deploy("--mode", "password")
    process = up(own)
    process.send_signal(number)
    assert process.wait(60) == status
    wait_for(lambda: is_free(own.port + 1), "the part to stop")


def test_a_busy_port_is_named(deploy):
    own = deploy("--servers", 2)
    with socket.create_server((HOST, own.port + 12)):
        outcome = own.run_cli("up", own.folder)
    assert outcome.status == 2
    assert f"pidp-2: port {own.port + 12} " in outcome.stderr


def test_a_part_that_fails_to_start_stops_all(deploy):
    own = deploy("--servers", 2)
    (own.folder / "pidp-2" / "pidp.db").mkdir()
    outcome = own.run_cli("up", own.folder)
    assert outcome.status in (2, 3)
    assert "pidp-2" in outcome.stderr
    assert is_free(own.port + 1)


def test_an_idle_tls_connection_does_not_hold_up_the_stop(deploy):
    own = deploy("--mode", "password", "--tls").start(1)
    with httpx2.Client(verify=trusting(own.descriptor.member(1).tls_root), trust_env=False) as idle:
        assert idle.get(f"{own.url(1)}/healthz").status_code == 200
        own.stop()
    assert '"event": "stopped"' in own.log(1)
    assert '"level": "error"' not in own.log(1)
