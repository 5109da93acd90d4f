import csv
from xml.etree import ElementTree

import pytest

from pivotality.api.negotiation import CSV, JSON, SVG, preferred

GRAPH = {"directed": False, "edges": [["s", "=1+1"], ["=1+1", "t"], ["s", "t"]]}
WALK = {"graph": GRAPH, "source": "s", "target": "t"}


@pytest.mark.parametrize(
    ("accept", "expected"),
    [
        ("", JSON),
        ("*/*", JSON),
        ("text/html", JSON),
        ("text/csv", CSV),
        ("Text/CSV; charset=utf-8", CSV),
        ("text/csv, */*", CSV),
        ("image/*", SVG),
        ("application/json, text/csv", JSON),
        ("application/json;q=0.5, image/svg+xml", SVG),
        ("text/csv;q=0", JSON),
        ("text/csv;q=nan", CSV),
    ],
)
def test_the_preferred_type(accept, expected):
    assert preferred(accept, [JSON, CSV, SVG]) == expected


@pytest.mark.parametrize(
    ("route", "query"), [("pivotality", WALK), ("pivotality/edges", WALK), ("centrality", {"graph": GRAPH})]
)
def test_a_table_has_the_rows_of_the_json_and_its_header_even_when_empty(client, route, query):
    def table(**more):
        response = client.post(f"/v1/{route}", json=query | more, headers={"Accept": CSV})
        assert response.headers["content-type"].startswith(CSV)
        return list(csv.reader(response.text.splitlines()))

    ranking = client.post(f"/v1/{route}", json=query).json()["ranking"]
    header, *rows = table()
    assert header == list(ranking[0])
    assert [float(row[-1]) for row in rows] == [row[header[-1]] for row in ranking]
    assert "'=1+1" in {row[1] for row in rows}
    assert table(limit=0) == [header]


def test_a_table_gives_its_warnings_in_a_header(client):
    response = client.post("/v1/pivotality", json=WALK | {"graph": {"edges": [["t", "s"]]}}, headers={"Accept": CSV})
    assert response.headers["pivotality-warnings"] == "unreachable"


@pytest.mark.parametrize("route", ["pivotality", "pivotality/edges"])
def test_both_rankings_have_a_figure(client, route):
    response = client.post(f"/v1/{route}", json=WALK, headers={"Accept": SVG})
    assert response.headers["content-type"] == SVG
    assert "=1+1" in "".join(ElementTree.fromstring(response.content).itertext())
