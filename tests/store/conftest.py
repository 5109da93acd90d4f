from contextlib import closing

import pytest
from pydantic import SecretStr

from pivotality.store.database import Database
from tests.components import postgresql  # noqa: F401


@pytest.fixture(params=["sqlite", "postgresql"])
def empty(request, settings):
    """Settings on a database of each kind, with no tables yet."""
    if request.param == "sqlite":
        return settings
    url = request.getfixturevalue("postgresql").new_database()
    return settings.model_copy(update={"database_url": SecretStr(url)})


@pytest.fixture
def database(empty):
    with closing(Database(empty)) as database:
        yield database
