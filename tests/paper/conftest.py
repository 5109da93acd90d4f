from tests.metrics.conftest import engine

__all__ = ["engine"]
