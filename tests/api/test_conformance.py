"""Schemathesis writes valid and invalid requests from the spec, and holds each answer to the spec."""

import os
import subprocess
import sys

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
)


def test_no_request_gets_a_500_or_an_answer_outside_the_spec(start_server, tmp_path):
    command = [sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()", "run"]
    command += ["--checks", ",".join(CHECKS), "--header", "Authorization: Bearer key", "--no-shrink", "--no-color"]
    command += ["--seed", os.environ.get("SCHEMATHESIS_SEED", "1"), "--suppress-health-check", "all"]
    command += ["--max-examples", os.environ.get("SCHEMATHESIS_EXAMPLES", "25"), "--generation-database", "none"]
    client = start_server(api_keys="key").client
    command.append(str(client.base_url.join("/openapi.json")))
    variables = {**os.environ, "NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1", "PYTHONUTF8": "1"}
    run = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, encoding="utf-8", timeout=1800)
    answered = client.get("/metrics", headers={"Authorization": "Bearer key"}).text
    assert run.returncode == 0, run.stdout + run.stderr
    assert 'route="/v1/pivotality",status="200"' in answered
    assert 'status="500"' not in answered
