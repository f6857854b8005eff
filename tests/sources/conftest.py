import pytest
import sqlalchemy as sa

from tests.sources.servers import PASSWORD, find_initdb, postgres_server
from tests.sources.tables import Database
from windsieve.sources import gathering


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(gathering, "RETRY_PAUSES_S", (0, 0))


@pytest.fixture(scope="session")
def cluster():
    pytest.importorskip("psycopg")
    if not find_initdb():
        pytest.skip("PostgreSQL is not installed: there is no initdb")
    with postgres_server() as server:
        yield server


@pytest.fixture
def postgres(cluster, monkeypatch):
    monkeypatch.setenv("SCADA_PASSWORD", PASSWORD)
    database = Database(cluster.engine, cluster.address)
    database.run("DROP SCHEMA public CASCADE", "CREATE SCHEMA public")
    return database


@pytest.fixture
def sqlite(tmp_path):
    address = f"sqlite:///{tmp_path / 'scada.db'}"
    return Database(sa.create_engine(address, poolclass=sa.NullPool), address)


@pytest.fixture(params=["sqlite", "postgres"])
def database(request):
    return request.getfixturevalue(request.param)
