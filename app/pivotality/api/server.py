"""Running the app on uvicorn."""

from copy import deepcopy

import uvicorn
from pydantic import ValidationError

from pivotality.api.app import create_app
from pivotality.errors import InvalidInputError
from pivotality.settings import Settings


def run_server(host: str, port: int) -> None:
    """Serve until interrupted. Bad settings or a database that cannot be opened raise a PivotalityError."""
    log_config = deepcopy(uvicorn.config.LOGGING_CONFIG)
    log_config["loggers"]["pivotality"] = {"handlers": ["default"], "level": "INFO", "propagate": False}
    uvicorn.run(create_app(_settings()), host=host, port=port, log_config=log_config, server_header=False)


def _settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        faults = (f"PIVOTALITY_{str(fault['loc'][0]).upper()}: {fault['msg']}." for fault in error.errors())
        raise InvalidInputError(" ".join(faults)) from None
