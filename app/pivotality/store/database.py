"""Connections, durability and migrations."""

import logging
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sa

from pivotality.errors import UnavailableError
from pivotality.settings import Settings
from pivotality.store.tables import REVISION

logger = logging.getLogger("pivotality")

_MIGRATION_LOCK = 0x7069766F74  # any number that all replicas agree on
_SQLITE_WAIT_SECONDS = 60
_SQLITE_PRAGMAS = (
    "synchronous = FULL",  # a commit is on disk before it is acknowledged
    "foreign_keys = ON",
    "journal_size_limit = 16777216",
)


class Database:
    """A pool of connections to a database whose tables are up to date."""

    def __init__(self, settings: Settings) -> None:
        try:
            self._engine = _create_engine(settings)
        except OSError as error:
            message = f"The data folder cannot be made ({error}). Set PIVOTALITY_DATA_DIR to a writable folder."
            raise UnavailableError(message) from error
        except (sa.exc.ArgumentError, ImportError, ValueError) as error:
            raise UnavailableError(f"PIVOTALITY_DATABASE_URL cannot be used: {error}") from error
        try:
            self._migrate()
        except sa.exc.DBAPIError as error:
            message = f"The database {self} cannot be opened: {error.orig}. Check PIVOTALITY_DATA_DIR or _DATABASE_URL."
            raise UnavailableError(message) from error

    def __str__(self) -> str:
        url = self._engine.url
        return str(url.database) if url.get_backend_name() == "sqlite" else str(url.set(query={}))

    @contextmanager
    def transaction(self) -> Iterator[sa.Connection]:
        """Commit on leaving. A database that is lost, locked or full raises UnavailableError."""
        try:
            with self._engine.begin() as connection:
                yield connection
        except (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError) as error:
            logger.error("The database failed: %s", getattr(error, "orig", error))
            raise UnavailableError("The database does not answer, or cannot write. Try again shortly.") from error

    def ping(self) -> None:
        with self.transaction() as connection:
            _revision(connection)

    def close(self) -> None:
        self._engine.dispose()

    def _migrate(self) -> None:
        with self._engine.connect() as connection:
            if sa.inspect(connection).has_table("alembic_version") and _revision(connection) == REVISION:
                return
        # Alembic is slow to import, and most starts have nothing to migrate.
        from alembic import command, config, util

        options = config.Config()
        options.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
        with self._engine.begin() as connection:
            # Processes that start together take turns, and a crash leaves no half of a migration.
            if connection.dialect.name == "sqlite":
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            elif connection.dialect.name == "postgresql":
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            options.attributes["connection"] = connection
            try:
                command.upgrade(options, "head")
            except util.CommandError as error:
                raise UnavailableError(f"The database {self} is from a later Pivotality. Upgrade this one.") from error


def _revision(connection: sa.Connection) -> object:
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()


def _create_engine(settings: Settings) -> sa.Engine:
    if settings.database_url is None:
        folder = settings.data_dir.expanduser().absolute()
        folder.mkdir(parents=True, exist_ok=True)
        url = sa.URL.create("sqlite", database=str(folder / "pivotality.sqlite"))
    else:
        url = sa.make_url(settings.database_url.get_secret_value())
    if url.get_backend_name() != "sqlite":
        return sa.create_engine(url, hide_parameters=True, pool_pre_ping=True)
    if url.database in (None, "", ":memory:"):
        raise ValueError("SQLite needs a file, because threads do not share a database in memory.")
    engine = sa.create_engine(
        url, hide_parameters=True, max_overflow=-1, connect_args={"timeout": _SQLITE_WAIT_SECONDS}
    )
    sa.event.listen(engine, "connect", _configure_sqlite)
    return engine


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    _use_write_ahead_log(connection)
    for pragma in _SQLITE_PRAGMAS:
        connection.execute(f"PRAGMA {pragma}").close()


def _use_write_ahead_log(connection: sqlite3.Connection) -> None:
    """So that queries read while a graph is written. SQLite does not wait for another process that is switching too."""
    deadline = time.monotonic() + _SQLITE_WAIT_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL").close()
            return
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                raise
            time.sleep(0.01)
