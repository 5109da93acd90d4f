import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pivotality.graph import texts
from pivotality.graph.texts import Texts

# Few letters and shared beginnings make ties that last for several rounds of the sort.
WORDS = st.lists(
    st.builds(
        str.__add__,
        st.sampled_from(["", "seven77", "a beginning that is longer than thirty-two bytes"]),
        st.text("aA\0é😀\uffff", max_size=9),
    )
)


@settings(derandomize=True, deadline=None)
@given(WORDS, st.sampled_from([1, 3, 1000]))
def test_distinct_agrees_with_sorted_set(words, slice_size):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(texts, "SLICE", slice_size)
        distinct, places = Texts.of(words).distinct()
        assert list(distinct) == sorted(set(words))
        assert [distinct[place] for place in places] == words


def test_distinct_on_a_long_column():
    draw = random.Random(1)
    words = [draw.choice(["", "node-", "https://example.org/"]) + str(draw.randrange(30_000)) for _ in range(80_000)]
    distinct, places = Texts.of(words).distinct()
    assert list(distinct) == sorted(set(words))
    assert list(distinct.take(places)) == words


@settings(derandomize=True, deadline=None)
@given(st.sampled_from(["abA", "asSß"]).flatmap(lambda a: st.tuples(st.lists(st.text(a)), st.text(a, max_size=3))))
def test_searches_agree_with_python(case):
    words, text = case
    column = Texts.of(words)
    assert column.containing(text).tolist() == [text.casefold() in word.casefold() for word in words]
    assert column.equal_to(text).tolist() == [index for index, word in enumerate(words) if word == text]


def test_it_indexes_like_a_list():
    column = Texts.of(["a", "", "ça"])
    assert (column[-1], column[np.int32(0)], column[1:], len(column)) == ("ça", "a", ["", "ça"], 3)
    with pytest.raises(IndexError):
        column[3]


def test_naturals_become_their_decimal_text():
    numbers = [10**power + step for power in range(19) for step in (-1, 0, 1)] + [2**63 - 1]
    assert list(Texts.of_naturals(np.array(numbers))) == list(map(str, numbers))
