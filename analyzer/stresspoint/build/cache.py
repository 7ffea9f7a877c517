"""Bytes by key, in one SQLite file that many processes can share and CI jobs can carry about.

Whatever goes wrong with it is a miss. Entries hold data only, and each has a checksum.
"""

import sqlite3
import time
import weakref
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from zlib import crc32

_FILE_NAME = "cache-1.sqlite3"
_WAIT_SECONDS = 2
_DAY = 86400
# The day of last use has its own small table: updating a row rewrites all of it.
_SCHEMA = """
PRAGMA auto_vacuum = FULL;
PRAGMA synchronous = OFF;
PRAGMA trusted_schema = OFF;
CREATE TABLE IF NOT EXISTS entries (key TEXT PRIMARY KEY, checksum INTEGER, value BLOB);
CREATE TABLE IF NOT EXISTS uses (key TEXT PRIMARY KEY, day INTEGER, size INTEGER) WITHOUT ROWID;
"""
_FIND = "SELECT checksum, value, day FROM entries LEFT JOIN uses USING (key) WHERE entries.key = ?"


class Cache:
    """With no `folder`, nothing is kept. Past `limit` bytes, the entries longest unused go."""

    def __init__(self, folder: Path | None, limit: int, clock: Callable[[], float] = time.time) -> None:
        self._path = folder / _FILE_NAME if folder else None
        self._limit = limit
        self._today = int(clock() // _DAY)
        self._connection: sqlite3.Connection | None = None
        self._used: dict[str, int] = {}
        self._replaced_damaged = False

    def get(self, key: str) -> bytes | None:
        try:
            connection = self._connect()
            row = connection.execute(_FIND, (key,)).fetchone() if connection else None
        except (sqlite3.Error, OSError, ValueError) as error:
            self._recover(error)
            return None
        if row is None or not isinstance(row[1], bytes) or row[0] != _checksum(key, row[1]):
            return None
        if row[2] != self._today:
            self._used[key] = len(row[1])
        return row[1]

    def put(self, key: str, value: bytes) -> None:
        self.put_many({key: value})

    def put_many(self, entries: Mapping[str, bytes]) -> None:
        """Also records which entries were used today, so call it after reading even with nothing to add."""
        used = self._used | {key: len(value) for key, value in entries.items()}
        self._used = {}
        try:
            connection = self._connect() if used else None
            if connection is None:
                return
            with connection:
                connection.execute("BEGIN IMMEDIATE")
                connection.executemany(
                    "REPLACE INTO entries VALUES (?, ?, ?)",
                    [(key, _checksum(key, value), value) for key, value in entries.items()],
                )
                connection.executemany(
                    "REPLACE INTO uses VALUES (?, ?, ?)", [(key, self._today, size) for key, size in used.items()]
                )
                self._evict(connection)
        except (sqlite3.Error, OSError, ValueError) as error:
            self._recover(error)

    def close(self) -> None:
        if self._connection is not None:
            with suppress(sqlite3.Error):
                self._connection.close()
            self._connection = None

    def _connect(self) -> sqlite3.Connection | None:
        if self._connection is None and self._path is not None:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            is_new = not self._path.exists()
            self._connection = sqlite3.connect(
                self._path, timeout=_WAIT_SECONDS, isolation_level=None, check_same_thread=False
            )
            weakref.finalize(self, self._connection.close)
            # Setting auto_vacuum writes to the file, and a reader should take no write lock.
            self._connection.executescript(_SCHEMA if is_new else _SCHEMA.partition(";")[2])
        return self._connection

    def _evict(self, connection: sqlite3.Connection) -> None:
        (size,) = connection.execute(
            "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        ).fetchone()
        if size <= self._limit:
            return
        uses = connection.execute("SELECT key, size FROM uses ORDER BY day").fetchall()
        # Go well below the limit, so that the next run does not evict again.
        excess = sum(entry_size for _, entry_size in uses) * (1 - 0.75 * self._limit / size)
        for key, entry_size in uses:
            if excess <= 0:
                break
            connection.execute("DELETE FROM entries WHERE key = ?", (key,))
            connection.execute("DELETE FROM uses WHERE key = ?", (key,))
            excess -= entry_size

    def _recover(self, error: Exception) -> None:
        """A damaged file is replaced, once. One that is locked or read-only is done without for this run."""
        self.close()
        code = getattr(error, "sqlite_errorcode", None)
        damaged = code is not None and code & 0xFF in (
            sqlite3.SQLITE_CORRUPT,
            sqlite3.SQLITE_NOTADB,
            sqlite3.SQLITE_ERROR,
        )
        if damaged and self._path is not None and not self._replaced_damaged:
            self._replaced_damaged = True
            with suppress(OSError):
                self._path.unlink()
        else:
            self._path = None


def _checksum(key: str, value: bytes) -> int:
    return crc32(value, crc32(key.encode()))
