"""One suite for every `Storage`."""

import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from olympus import InvalidInput
from olympus.pidp.storage import database
from olympus.pidp.storage.tables import NAMES
from olympus.service.config import PartConfig
from tests.support.simulator import MemoryStorage


def open_database(url, folder):
    return database.open_database(PartConfig.of({"listen": {"port": 1}, "database": url}), folder)


@pytest.fixture(params=["sqlite", "postgresql", "memory"])
def connect(request, tmp_path):
    """Each call gives another handle on one database, as another replica would have."""
    if request.param == "memory":
        memory = MemoryStorage()
        yield lambda: memory
        return
    url = "sqlite:///test.db" if request.param == "sqlite" else request.getfixturevalue("postgres").new_url()
    opened = []

    def connect():
        opened.append(open_database(url, tmp_path))
        return opened[-1]

    yield connect
    for storage in opened:
        storage.close()


def put(storage, table, key, value=b"value", expires_at=None):
    with storage.transaction([key]) as tx:
        tx.put(table, key, value, expires_at)


def test_every_table_keeps_any_bytes_apart_from_the_others(connect):
    storage, key = connect(), b"\0'; DROP TABLE slots; --\xff"
    for name in NAMES:
        assert storage.get(name, key) is None
        put(storage, name, key, b"\0" + name.encode())
    other = connect()
    assert [other.get(name, key) for name in NAMES] == [b"\0" + name.encode() for name in NAMES]


def test_transaction_reads_its_own_writes(connect):
    storage = connect()
    put(storage, "slots", b"gone")
    with storage.transaction([b"lock"]) as tx:
        tx.put("slots", b"key", b"first", None)
        tx.put("slots", b"key", b"second", None)
        tx.delete("slots", b"gone")
        assert (tx.get("slots", b"key"), tx.get("slots", b"gone")) == (b"second", None)
    assert storage.scan("slots", b"", 10) == [(b"key", b"second")]


def test_failed_transaction_changes_nothing(connect):
    storage = connect()
    put(storage, "slots", b"kept")

    def fail():
        with storage.transaction([b"lock"]) as tx:
            tx.delete("slots", b"kept")
            tx.put("sessions", b"new", b"value", None)
            raise KeyError

    with pytest.raises(KeyError):
        fail()
    assert (storage.count("slots"), storage.count("sessions")) == (1, 0)


def test_racing_increments_from_two_replicas_are_all_counted(connect):
    replicas, start = [connect(), connect()], threading.Barrier(6)

    def count(worker):
        start.wait()
        for _ in range(15):
            with replicas[worker % 2].transaction([b"a", b"b"] if worker % 3 else [b"b", b"a"]) as tx:
                tx.put("budgets", b"count", (tx.get("budgets", b"count") or b"") + b"x", None)

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(count, range(6)))
    assert replicas[0].get("budgets", b"count") == b"x" * 90


def test_a_new_sqlite_database_is_waited_for_while_another_process_writes_its_first_page(tmp_path):
    with closing(sqlite3.connect(tmp_path / "new.db", check_same_thread=False)) as other:
        other.execute("BEGIN IMMEDIATE")
        finishing = threading.Timer(0.3, other.rollback)
        finishing.start()
        try:
            with closing(open_database("sqlite:///new.db", tmp_path)) as storage:
                assert storage.count("slots") == 0
        finally:
            finishing.join()


def test_replicas_can_start_together_on_an_empty_database(connect):
    with ThreadPoolExecutor(3) as pool:
        assert [storage.count("slots") for storage in pool.map(lambda _: connect(), range(3))] == [0, 0, 0]


def test_scan_pages_in_the_order_of_unsigned_bytes(connect):
    storage = connect()
    for key in (b"\xff", b"a", b"\x80", b"\1", b"B"):
        put(storage, "slots", key)
    assert [key for key, _ in storage.scan("slots", b"", 2)] == [b"\1", b"B"]
    assert [key for key, _ in storage.scan("slots", b"B", 9)] == [b"a", b"\x80", b"\xff"]


def test_sweep_removes_what_has_expired_and_nothing_else(connect):
    storage = connect()
    with storage.transaction([]) as tx:
        for number in range(600):
            tx.put("nonces", number.to_bytes(2), b"", 100)
        tx.put("nonces", b"later", b"", 2**36)
        tx.put("slots", b"never", b"", None)
        tx.put("nonces", b"\0\0", b"renewed", 101)
    assert storage.sweep(100) == 599
    assert (storage.count("nonces"), storage.count("slots")) == (2, 1)


@pytest.mark.parametrize("connect", ["sqlite", "postgresql"], indirect=True)
def test_database_of_a_later_release_is_refused(connect):
    with connect().locked([]) as connection:
        connection.exec_driver_sql("UPDATE pidp_layout SET version_num = '9999'")
    with pytest.raises(InvalidInput, match="later release"):
        connect()
