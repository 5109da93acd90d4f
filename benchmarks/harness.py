"""A server of the benchmark's own on loopback, and ways to measure it."""

import http.client
import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psutil


def call(port, method, path, body=None, headers=None):
    """The status and the body of one request."""
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=300)) as connection:
        connection.connect()
        with suppress(ConnectionError):  # a refusal can come before the body is all sent
            connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers or {})
        response = connection.getresponse()
        return response.status, response.read()


class Client:
    """Timed requests on one open connection."""

    def __init__(self, port):
        self._port = port
        self._connection, self._used = None, 0.0

    def timed(self, path, body=None):
        """The seconds until the whole answer is here, the answer, and its Server-Timing."""
        if time.monotonic() - self._used > 1:  # the server closes an idle connection
            self._connection = http.client.HTTPConnection("127.0.0.1", self._port, timeout=300)
            self._connection.connect()
        encoded = json.dumps(body).encode() if isinstance(body, dict) else body
        began = time.perf_counter()
        self._connection.request("GET" if body is None else "POST", path, encoded)
        response = self._connection.getresponse()
        answer = response.read()
        seconds, self._used = time.perf_counter() - began, time.monotonic()
        if response.status >= 400:
            raise RuntimeError(f"{path} answered {response.status}: {answer.decode()}")
        return seconds, json.loads(answer), response.getheader("Server-Timing", "")


@contextmanager
def own_server(before_start=None, **settings):
    """The port and the process of a ready server on a new data folder."""
    with socket.create_server(("127.0.0.1", 0)) as unused:
        port = unused.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        variables = {name: value for name, value in os.environ.items() if not name.startswith("PIVOTALITY_")}
        settings = {"data_dir": folder, **settings}
        variables |= {f"PIVOTALITY_{name.upper()}": str(value) for name, value in settings.items()}
        command = [sys.executable, "-c", "from pivotality.cli import app; app()", "serve", "--port", str(port)]
        with subprocess.Popen(command, env=variables, stdout=subprocess.DEVNULL, preexec_fn=before_start) as server:
            try:
                while server.poll() is None:
                    with suppress(OSError, http.client.HTTPException):
                        if call(port, "GET", "/readyz")[0] == 200:
                            break
                    time.sleep(0.1)
                yield port, psutil.Process(server.pid)
            finally:
                server.kill()


def peak_bytes(process):
    """The most memory that the process has held. Only Linux keeps this; elsewhere it is what it holds now."""
    with suppress(OSError):
        return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) * 1024
    return process.memory_info().rss
