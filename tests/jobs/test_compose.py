from pathlib import Path

import pytest

yaml = pytest.importorskip("yaml")

COMPOSE = yaml.safe_load((Path(__file__).parents[2] / "docker-compose.yml").read_text())


def test_only_the_api_is_published_and_only_on_loopback():
    published = {name: service["ports"] for name, service in COMPOSE["services"].items() if "ports" in service}
    assert set(published) == {"api", "cluster-api"}
    assert all(port.startswith("127.0.0.1:") for ports in published.values() for port in ports)


def test_the_database_and_dask_are_on_an_internal_network():
    assert COMPOSE["networks"]["cluster"]["internal"]
    for name in ("postgres", "scheduler", "worker"):
        assert (COMPOSE["services"][name]["networks"], COMPOSE["services"][name]["profiles"]) == (["cluster"],) * 2
