from tests.components import dask_cluster, postgresql, start_server  # noqa: F401
