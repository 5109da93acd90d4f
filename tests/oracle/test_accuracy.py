"""The comparisons fail when they should, and the strategies draw cases worth comparing."""

from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.oracle import Walk
from tests.oracle.accuracy import assert_matches, assert_matches_or_says_so, assert_ranked, is_right
from tests.oracle.strategies import KINDS, scenarios, seeded


@pytest.mark.parametrize(
    ("got", "want", "scale", "right"),
    [
        (1 + 9e-10, 1, 0, True),
        (1 + 2e-9, 1, 0, False),
        (1 + 9e-10, 1.0, 0, True),
        (1 + 2e-9, 1.0, 0, False),
        (1e-300, 0, 0, False),
        (0.0, Fraction(1, 10**400), 0, False),
        (9e-7, 0, 1000, True),
        (2e-6, 0, 1000, False),
        (None, None, 0, True),
        (None, 0, 0, False),
        (0.0, None, 0, False),
        (float("nan"), 1, 0, False),
        (float("inf"), Fraction(10**400), 0, False),
    ],
)
def test_what_counts_as_right(got, want, scale, right):
    assert is_right(got, want, scale) is right


@pytest.mark.parametrize("change", [{"ath": 2e-6}, {"transit": 1000.00001}, {"role": "optional"}, {"node": "b"}])
def test_a_wrong_row_is_caught(change):
    want = {"a": {"role": "essential", "ath": Fraction(0), "transit": Fraction(1000)}}
    row = {"node": "a", "role": "essential", "ath": 9e-7, "transit": 1000.0}
    assert_matches([row], want)
    with pytest.raises(AssertionError):
        assert_matches([row | change], want)


def test_a_null_needs_its_warning_and_the_warning_excuses_no_number():
    want, warned = {"hitting_time": Fraction(10**400)}, [{"code": "out-of-range"}]
    assert_matches_or_says_so({"hitting_time": None, "warnings": warned}, want)
    for answer in ({"hitting_time": None, "warnings": []}, {"hitting_time": 1e308, "warnings": warned}):
        with pytest.raises(AssertionError):
            assert_matches_or_says_so(answer, want)


@pytest.mark.parametrize("wrong", ["a1 b2 c3 d4", "a1 c2 b2 d4", "a1 b2 c2 d3", "a1 b1 c1 d4", "d1 a2 b3 c3"])
def test_a_wrong_order_is_caught(wrong):
    want = {"a": 1.0, "b": 0.5, "c": 0.5, "d": None}

    def check(places):
        rows = [{"node": node, "rank": int(rank), "probability": want[node]} for node, rank in places.split()]
        assert_ranked(rows, {node: {"probability": value} for node, value in want.items()}, "probability")

    check("a1 b2 c2 d4")
    with pytest.raises(AssertionError):
        check(wrong)


def test_most_scenarios_have_several_routes_to_their_target():
    seen = Counter()

    @seeded(300)
    @given(st.sampled_from(KINDS).flatmap(scenarios))
    def count(scenario):
        walk = Walk(scenario.graph, **scenario.query)
        roles = Counter(row["role"] for row in walk.node_scores().values())
        facts = {
            "all": True,
            "reachable": walk.probability > 0,
            "several optional": roles["optional"] >= 2,
            "superfluous": roles["superfluous"] > 0,
            "avoid": walk.avoided,
            "targets": len(walk.targets) > 1,
            "sources": len(walk.start) > 1,
        }
        seen.update({fact: int(bool(holds)) for fact, holds in facts.items()})

    count()
    assert seen["reachable"] >= 0.75 * seen["all"], seen
    assert seen["several optional"] > 0.5 * seen["all"], seen
    assert min(seen.values()) >= 0.05 * seen["all"], seen
