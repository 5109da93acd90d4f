"""The oracle against case files that were computed elsewhere."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from tests import oracle
from tests.oracle.accuracy import show

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "cases"
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="there are no case files in ../shared/cases")


def rows_by_name(rows):
    return {key if isinstance(key, str) else ">".join(key): row for key, row in rows.items()}


def ranking(walk, request, scores):
    rivals = {
        "ch": lambda: {node: score.value for node, score in oracle.classical_hitting(walk).items()},
        "shp": lambda: {node: score.value for node, score in oracle.shortest_path_detour(walk).items()},
        "mf": lambda: oracle.maximum_flow_share(walk),
    }
    for name in request.get("compare", []):
        for node, value in rivals[name]().items():
            scores[node][name] = value
    finite = [row["ath"] for row in scores.values() if row["ath"] is not None]
    for row in scores.values():
        row["rank"] = 1 + sum(row["ath"] is None or other > row["ath"] for other in finite)
    return walk.summary() | {"total": len(scores), "ranking": rows_by_name(scores)}


def answer(route, request):
    if route == "/v1/centrality":
        return {"ranking": {node: {"centrality": value} for node, value in oracle.centrality(request["graph"]).items()}}
    walk = oracle.Walk(**{k: v for k, v in request.items() if k in ("graph", "source", "target", "avoid", "remove")})
    measure = request.get("measure", "time")
    match route.removeprefix("/v1/"):
        case "avoidance":
            lists = {"visits": walk.visits(), "sources": walk.sources(), "flux": rows_by_name(walk.flux())}
            return walk.avoidance() | lists | {"distribution": walk.distribution(request.get("max_steps", 0))}
        case "pivotality":
            return ranking(walk, request, walk.node_scores(measure, request.get("candidates")))
        case "pivotality/edges":
            return ranking(walk, request, walk.link_scores(measure))
        case "transit":
            return walk.transit(request["via"])
        case "paths":
            return {"paths": walk.paths()}
        case "fundamental-matrix":
            conditioned = request.get("conditioned", True)
            return {"values": walk.fundamental_matrix(request["rows"], request["columns"], conditioned=conditioned)}
    raise AssertionError(f"the oracle has no answer for {route}")


def differences(got, want, case, path=()):
    """`want` is a subset of the answer. Its numbers are rounded, and the case says how far."""
    if isinstance(want, dict) and isinstance(got, dict):
        for key, value in want.items():
            yield from differences(got.get(key, "missing"), value, case, (*path, key))
    elif isinstance(want, list) and isinstance(got, list) and len(got) == len(want):
        for one, other in zip(got, want, strict=True):
            yield from differences(one, other, case, path)
    elif isinstance(want, int | float) and isinstance(got, int | Fraction):
        allowed = max(case.get("tolerance", 1e-9) * abs(want), case.get("absolute", {}).get(path[-1], 0))
        if abs(got - Fraction(want)) > allowed:
            yield f"{case['name']}: {'.'.join(path)} is {show(got)}, not {want}"
    elif got != want:
        yield f"{case['name']}: {'.'.join(path)} is {show(got)}, not {want}"


@pytest.mark.parametrize("name", ["core", "metrics", "extras", "paper", "published"])
def test_the_oracle_agrees_with_the_cases(name):
    cases = [case for case in json.loads((FOLDER / f"{name}.json").read_bytes()) if case.get("status", 200) == 200]
    faults = []
    for case in cases:
        got = answer(case["route"], case["request"])
        got["warnings"] = {"unreachable": {}} if got.get("probability") == 0 else {}
        faults += differences(got, case["expect"], case)
    assert cases
    assert faults == []
