"""A real server process on loopback."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from typing import NamedTuple

import httpx

from tests.api.waiting import until


class Served(NamedTuple):
    process: subprocess.Popen
    client: httpx.Client


@contextmanager
def serving(folder, *, prelude="", **settings):
    """A ready server, after the Python in `prelude` has run in it. It logs to `folder`/out and `folder`/err."""
    variables = {name: value for name, value in os.environ.items() if not name.startswith("PIVOTALITY_")}
    settings = {"data_dir": folder / "data", **settings}
    variables |= {f"PIVOTALITY_{name.upper()}": str(value) for name, value in settings.items()}
    command = [sys.executable, "-c", f"{prelude}\nfrom pivotality.cli import app; app()", "serve", "--port", "0"]

    def address():
        log = (folder / "err").read_text()
        assert process.poll() is None, log
        return re.search(r"http://127\.0\.0\.1:\d+", log)

    with (
        (folder / "out").open("w") as out,
        (folder / "err").open("w") as err,
        subprocess.Popen(command, env=variables, stdout=out, stderr=err) as process,
    ):
        try:
            until(address)
            with httpx.Client(base_url=address()[0], trust_env=False, timeout=60) as client:
                until(lambda: client.get("/readyz").is_success)
                yield Served(process, client)
        finally:
            process.kill()
