"""What the routes share."""

import gc
import logging
import threading
from collections.abc import Callable
from typing import cast

from starlette.requests import Request

from pivotality.catalog import Catalog
from pivotality.errors import UnavailableError
from pivotality.metrics.engine import Engine
from pivotality.metrics.warmup import warm_up
from pivotality.settings import Settings
from pivotality.store.database import Database
from pivotality.store.graphs import GraphStore

logger = logging.getLogger("pivotality")


class Service:
    """The database, the engine and the catalog of one process."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.limits = settings.limits
        self.database = Database(settings)
        self.engine = Engine(cache_bytes=int(settings.cache_bytes))
        self.catalog = Catalog(GraphStore(self.database), self.engine, self.limits)
        self.job_queue_depth: Callable[[], int] = lambda: 0
        self._not_ready: str | None = "The kernels are still compiling. Try again in a few seconds."

    def start(self) -> None:
        """Compile in the background, so that the service answers meanwhile."""
        logger.info("Graphs are stored in %s", self.database)
        threading.Thread(target=self._warm_up, name="warm-up", daemon=True).start()

    def stop(self) -> None:
        self.database.close()

    def require_ready(self) -> None:
        if self._not_ready:
            raise UnavailableError(self._not_ready)
        self.database.ping()

    def _warm_up(self) -> None:
        try:
            warm_up()
        except Exception:
            logger.exception("The kernels failed to compile")
            self._not_ready = "The kernels failed to compile. The service's log says why."
        else:
            gc.freeze()  # or each full collection walks the compiler's objects, and holds the GIL meanwhile
            self._not_ready = None


def service_of(request: Request) -> Service:
    return cast(Service, request.app.state.service)
