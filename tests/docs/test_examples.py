"""Every `curl` example in README.md and docs/*.md works, and gives the answer that the page shows.

- Each fenced block that calls `curl` is run. A page's blocks run in order in one bash, in an empty folder, against a
  new service, so variables, files and stored graphs carry over. curl reaches it whatever address a block names.
- Every command and request must succeed, unless the answer shown is a problem with the request's `status`.
- If the next block in the section is `json`, it is the end of what the example prints. It may leave out fields, and
  round a number that has a decimal point. `…` in a string stands for any text, `"…"` for any value, and `"…"` at the
  end of a list for the rest of its rows.
- `<!-- file: edges.csv -->` before a block saves it under that name for the page's examples.
- `<!-- untested: the reason -->` before a block leaves it out: it needs the reader's own file, say, or a key.
  A block that starts a service of its own, or calls Docker, is always left out, as it could listen beyond loopback.
"""

import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import httpx
import pytest
import uvicorn

from pivotality.api.app import create_app
from tests.docs.pages import differences, examples, files, json_values

ROOT = Path(__file__).parents[2]
PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if examples(page.read_text("utf-8"))]
SECONDS = 180  # the first start compiles the kernels

pytestmark = pytest.mark.skipif(
    os.name != "posix" or not all(map(shutil.which, ("bash", "curl", "jq"))),
    reason="the examples need bash, curl and jq",
)


@pytest.fixture
def port(settings):
    """Where a new service listens on loopback."""
    server = uvicorn.Server(uvicorn.Config(create_app(settings), log_config=None))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port, deadline = listener.getsockname()[1], time.monotonic() + SECONDS
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            while not httpx.get(f"http://127.0.0.1:{port}/readyz", trust_env=False, timeout=SECONDS).is_success:
                assert time.monotonic() < deadline, "the service never became ready"
                time.sleep(0.05)
            yield port
        finally:
            server.should_exit = True
            thread.join(SECONDS)


def run_page(page, port, folder):
    """Run the examples. The one at line n leaves n.out, n.err and curl's n.log, and n.done if it ran to its end."""
    work, curl = folder / "work", folder / "bin/curl"
    work.mkdir()
    for name, text in files(page).items():
        (work / name).write_text(text, "utf-8")
    curl.parent.mkdir()
    options = f"--disable --silent --verbose --noproxy '*' --connect-to ::127.0.0.1:{port}"
    curl.write_text(f'#!/bin/sh\nexec {shlex.quote(shutil.which("curl"))} {options} "$@" 2>>"$RECORD.log"\n')
    curl.chmod(0o700)

    script = "set -euo pipefail\n"
    for example in examples(page):
        script += f"export RECORD={shlex.quote(str(folder / str(example.line)))}\n"
        script += f'{{\n{example.script}}} >"$RECORD.out" 2>"$RECORD.err"\ntouch "$RECORD.done"\n'
    path = os.pathsep.join([str(curl.parent), str(Path(sys.executable).parent), os.environ["PATH"]])
    variables = {"PATH": path, "HOME": str(work), "LC_ALL": "C.UTF-8"}
    with subprocess.Popen(
        ["bash", "-c", script], cwd=work, env=variables, stdin=subprocess.DEVNULL, start_new_session=True
    ) as shell:
        try:
            shell.wait(SECONDS)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)  # with whatever an example left running


def faults_of(example, folder):
    def recorded(kind):
        record = folder / f"{example.line}.{kind}"
        return record.read_text("utf-8", errors="replace") if record.exists() else ""

    shown = json_values(example.shown or "")
    expected = [value.get("status") for value in shown if isinstance(value, dict) and "type" in value]
    statuses = [int(status) for status in re.findall(r"^< HTTP/\S+ (\d+)", recorded("log"), re.MULTILINE)]
    if failed := [status for status in statuses if status >= 400 and status not in expected]:
        return [f"a request got {failed[0]}: {recorded('out')[-500:]}"]
    if not statuses or not (folder / f"{example.line}.done").exists():
        return [f"the commands failed: {recorded('err')[-500:] or recorded('log')[-500:]}"]
    printed = json_values(recorded("out"), skip_other_lines=True)[-len(shown) :] if shown else []
    if len(printed) < len(shown):
        return [f"less JSON is printed than shown: {recorded('out')[-500:]}"]
    return [fault for pair in zip(shown, printed, strict=True) for fault in differences(*pair)]


def page_faults(page, port, folder):
    run_page(page, port, folder)
    started = [example for example in examples(page) if (folder / f"{example.line}.out").exists()]
    faults = [f"line {example.line}: {fault}" for example in started for fault in faults_of(example, folder)]
    if not faults and started != examples(page):
        return [f"line {examples(page)[len(started)].line}: bash cannot read the block"]
    return faults


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_work_as_shown(page, port, tmp_path):
    faults = page_faults(page.read_text("utf-8"), port, tmp_path)
    assert not faults, "\n".join(faults)


def test_the_main_pages_have_examples():
    assert {"README.md", "api.md", "metrics.md", "recipes.md"} <= {page.name for page in PAGES}


def test_faulty_examples_are_caught(port, tmp_path):
    page = """
<!-- file: graph.json -->
```json
{"edges": [[1, 2]]}
```
```sh
id=$(curl localhost:8000/v1/graphs -d @graph.json | jq -r .id)
```
```sh
curl -i localhost:8000/v1/graphs/$id
```
```json
{"node_count": 3, "edge_count": 1}
```
```sh
curl localhost:8000/v1/graphs/none > /dev/null
```
# The JSON of another section is no answer
```json
{"type": "…", "status": 404}
```
```sh
curl localhost:8000/v1/graphs/none
```
```json
{"type": "…", "status": 404}
```
<!-- untested: it needs the reader's file -->

```sh
curl localhost:8000/v1/graphs -d @mine.json
```
```sh
curl localhost:8000/v1/graphs | jq -e .misspelt
```
"""
    wrong, refused, broken = page_faults(page, port, tmp_path)
    assert wrong == "line 9: answer.node_count is 2, not 3"
    assert refused.startswith("line 15: a request got 404")
    assert broken.startswith("line 33: the commands failed")
