"""`Storage` on SQLite and PostgreSQL. Every table has the same three columns: key, value and expires_at."""

import hashlib
import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from olympus.errors import InvalidInput, ServerUnavailable
from olympus.service.storage import StorageTransaction

_log = logging.getLogger("olympus.storage")

_POOL_SIZE = 16
_WAIT_SECONDS = 10
_SWEEP_BATCH = 500


def columns() -> list[sa.Column[Any]]:
    return [
        sa.Column("key", sa.LargeBinary, primary_key=True),
        sa.Column("value", sa.LargeBinary, nullable=False),
        sa.Column("expires_at", sa.BigInteger),
    ]


class _Statements:
    def __init__(self, name: str, dialect: str) -> None:
        table = sa.Table(name, sa.MetaData(), *columns())
        key, value, expires_at = table.c
        insert = sqlite.insert(table) if dialect == "sqlite" else postgresql.insert(table)
        is_expired = expires_at <= sa.bindparam("now")
        self.get = sa.select(value).where(key == sa.bindparam("key"))
        self.put = insert.on_conflict_do_update(
            index_elements=[key], set_={"value": insert.excluded.value, "expires_at": insert.excluded.expires_at}
        )
        self.delete = sa.delete(table).where(key == sa.bindparam("key"))
        self.scan = sa.select(key, value).where(key > sa.bindparam("after")).order_by(key).limit(sa.bindparam("limit"))
        self.count = sa.select(sa.func.count()).select_from(table)
        # The condition is repeated so that PostgreSQL checks it again on a row renewed in the meantime.
        self.sweep = sa.delete(table).where(key.in_(sa.select(key).where(is_expired).limit(_SWEEP_BATCH)), is_expired)


@dataclass(frozen=True)
class _Transaction:
    connection: sa.Connection
    statements: dict[str, _Statements]

    def get(self, table: str, key: bytes) -> bytes | None:
        value: bytes | None = self.connection.execute(self.statements[table].get, {"key": key}).scalar()
        return value

    def put(self, table: str, key: bytes, value: bytes, expires_at: int | None) -> None:
        self.connection.execute(self.statements[table].put, {"key": key, "value": value, "expires_at": expires_at})

    def delete(self, table: str, key: bytes) -> None:
        self.connection.execute(self.statements[table].delete, {"key": key})


class SqlStorage:
    def __init__(self, url: str, folder: Path, tables: Sequence[str]) -> None:
        """A relative SQLite path is taken from `folder`."""
        self._engine = _engine(url, folder)
        self._is_sqlite = self._engine.dialect.name == "sqlite"
        self._name = self._engine.url.database
        self._statements = {name: _Statements(name, self._engine.dialect.name) for name in tables}
        # SQLite has one writer, and the others poll with sleeps. Threads of one process queue here instead.
        self._writer: AbstractContextManager[object] = threading.Lock() if self._is_sqlite else nullcontext()

    def get(self, table: str, key: bytes) -> bytes | None:
        with self._connection() as connection:
            return _Transaction(connection, self._statements).get(table, key)

    @contextmanager
    def transaction(self, locks: Sequence[bytes]) -> Iterator[StorageTransaction]:
        with self.locked(locks) as connection:
            yield _Transaction(connection, self._statements)

    def scan(self, table: str, after: bytes, limit: int) -> list[tuple[bytes, bytes]]:
        with self._connection() as connection:
            rows = connection.execute(self._statements[table].scan, {"after": after, "limit": limit})
            return [(key, value) for key, value in rows]

    def count(self, table: str) -> int:
        with self._connection() as connection:
            return connection.execute(self._statements[table].count).scalar_one()

    def sweep(self, now: int) -> int:
        """In batches, so that no request waits long behind it."""
        total = 0
        for statements in self._statements.values():
            removed = _SWEEP_BATCH
            while removed == _SWEEP_BATCH:
                with self.locked([b"sweep"]) as connection:
                    removed = connection.execute(statements.sweep, {"now": now}).rowcount
                total += removed
        return total

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def locked(self, locks: Sequence[bytes]) -> Iterator[sa.Connection]:
        with self._writer, self._connection() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE" if self._is_sqlite else "BEGIN ISOLATION LEVEL READ COMMITTED")
            try:
                # In one order everywhere, so that no two transactions wait for each other.
                for number in () if self._is_sqlite else sorted(map(_lock_number, locks)):
                    connection.execute(_ADVISORY_LOCK, {"number": number})
                yield connection
                connection.exec_driver_sql("COMMIT")
            except BaseException:
                with suppress(sa.exc.SQLAlchemyError):  # The database may have rolled back already.
                    connection.exec_driver_sql("ROLLBACK")
                raise

    @contextmanager
    def _connection(self) -> Iterator[sa.Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except (sa.exc.DBAPIError, sa.exc.TimeoutError) as error:
            # The cause may name hosts and users, so only the log gets it. Its later lines may quote a row.
            cause = str(getattr(error, "orig", error)).partition("\n")[0]
            _log.error("the database failed", extra={"fields": {"database": self._name, "cause": cause}})
            raise ServerUnavailable("the database is unavailable; the server's log has the cause") from None


_ADVISORY_LOCK = sa.select(sa.func.pg_advisory_xact_lock(sa.bindparam("number", type_=sa.BigInteger)))


def _lock_number(name: bytes) -> int:
    return int.from_bytes(hashlib.sha256(name).digest()[:8], signed=True)


def parse_url(text: str) -> sa.URL:
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        url = sa.URL.create("unknown")
    if url.drivername in ("postgres", "postgresql", "postgresql+psycopg"):
        return url.set(drivername="postgresql+psycopg")
    if url.drivername != "sqlite" or url.database in (None, "", ":memory:"):
        raise InvalidInput("a database URL is sqlite:///FILE or postgresql://USER@HOST/NAME")
    return url


def _engine(text: str, folder: Path) -> sa.Engine:
    url = parse_url(text)
    options: dict[str, Any] = {
        "isolation_level": "AUTOCOMMIT",  # `locked` says BEGIN itself; a lone read needs no transaction.
        "hide_parameters": True,
        "pool_size": _POOL_SIZE,
        "max_overflow": 0,
        "pool_timeout": _WAIT_SECONDS,
        "pool_use_lifo": True,
    }
    if url.drivername != "sqlite":
        return sa.create_engine(url, connect_args={"connect_timeout": _WAIT_SECONDS}, **options)
    path = folder / str(url.database)
    try:
        if not path.exists():
            path.touch(mode=0o600)
    except OSError as error:
        raise InvalidInput(f"cannot create the database {path}: {error.strerror}") from None
    engine = sa.create_engine(url.set(database=str(path)), connect_args={"timeout": _WAIT_SECONDS}, **options)
    sa.event.listen(engine, "connect", _configure_sqlite)
    return engine


def _configure_sqlite(connection: Any, _record: object) -> None:
    # FULL, because a vote must survive a power cut. secure_delete overwrites what a deleted account held.
    for pragma in ("journal_mode=WAL", "synchronous=FULL", "secure_delete=ON"):
        connection.execute(f"PRAGMA {pragma}")
