from tests.components import start_server  # noqa: F401
