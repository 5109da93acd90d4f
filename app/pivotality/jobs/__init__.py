"""Long work that outlives a request and a process, on threads or on Dask."""
