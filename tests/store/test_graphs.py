import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from pydantic import SecretStr

from pivotality.errors import NotFoundError, UnavailableError
from pivotality.formats.native import graph_from_json
from pivotality.store import graphs
from pivotality.store.database import Database
from pivotality.store.graphs import GraphStore
from pivotality.store.tables import REVISION, graph_parts, metadata

GRAPH = graph_from_json({"edges": [[node, node + 1, node + 0.5] for node in range(100)]})


@pytest.fixture
def database(settings):
    with closing(Database(settings)) as database:
        yield database


@pytest.fixture
def store(database, monkeypatch):
    monkeypatch.setattr(graphs, "PART_BYTES", 100)
    return GraphStore(database)


def part_count(database):
    with database.transaction() as connection:
        return connection.scalar(sa.select(sa.func.count()).select_from(graph_parts))


def test_migrations_build_the_tables(database):
    with database.transaction() as connection:
        context = MigrationContext.configure(connection)
        assert compare_metadata(context, metadata) == []
        assert context.get_current_revision() == REVISION


def test_commits_wait_for_the_disk(database):
    with database.transaction() as connection:
        assert connection.exec_driver_sql("PRAGMA synchronous").scalar() == 2


def test_another_connection_reads_a_graph_of_many_parts(store, database, settings):
    summary, _ = store.add(GRAPH, "path")
    assert part_count(database) > 10
    with closing(Database(settings)) as other:
        assert GraphStore(other).summary(GRAPH.id) == summary
        assert GraphStore(other).load(GRAPH.id).edges.weight.tolist() == GRAPH.edges.weight.tolist()


def test_simultaneous_adds_store_once(store):
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda number: store.add(GRAPH, f"name {number}"), range(8)))
    assert sum(is_new for _, is_new in results) == 1
    assert store.page(None, 0) == ([results[0][0]], 1)


def test_delete_leaves_nothing(store, database):
    store.add(GRAPH, None)
    store.delete(GRAPH.id)
    assert part_count(database) == 0
    for method in (store.require, store.summary, store.load, store.delete):
        for graph_id in (GRAPH.id, "\0\ud800"):
            with pytest.raises(NotFoundError):
                method(graph_id)


def test_a_full_database_stores_no_part_of_a_graph(store, database):
    with database.transaction() as connection:
        connection.exec_driver_sql("PRAGMA max_page_count = 20")
    with pytest.raises(UnavailableError):
        store.add(graph_from_json({"edges": [[node, node + 1] for node in range(10_000)]}), None)
    assert (store.page(None, 0), part_count(database)) == (([], 0), 0)
    assert store.add(GRAPH, None)[1]


def test_a_database_from_a_later_version_is_refused(database, settings):
    with database.transaction() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(UnavailableError, match="later Pivotality"):
        Database(settings)


@pytest.mark.parametrize("url", ["nonsense", "sqlite://", "nosuchdatabase://user:secret@/name"])
def test_an_unusable_url_is_named_without_its_password(settings, url):
    with pytest.raises(UnavailableError, match="PIVOTALITY_DATABASE_URL") as raised:
        Database(settings.model_copy(update={"database_url": SecretStr(url)}))
    assert "secret" not in raised.value.message


def test_the_data_folder_may_have_any_name(settings, tmp_path):
    folder = tmp_path / "my 100% é#" / "graphs"
    Database(settings.model_copy(update={"data_dir": folder})).close()
    assert (folder / "pivotality.sqlite").is_file()


def test_a_first_start_waits_for_another_that_holds_the_new_file(settings):
    settings.data_dir.mkdir()
    with closing(sqlite3.connect(settings.data_dir / "pivotality.sqlite", check_same_thread=False)) as other:
        other.execute("BEGIN IMMEDIATE")
        threading.Timer(0.2, other.rollback).start()
        with closing(Database(settings)) as database:
            assert GraphStore(database).add(GRAPH, None)[1]
