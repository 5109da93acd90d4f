import pytest

from pivotality.figure.markup import number_text
from pivotality.figure.scene import Standing
from pivotality.figure.shading import SUPERFLUOUS, UNSCORED, Scale


def ranked(*scores):
    return [Standing(place + 1, "optional", score) for place, score in enumerate(sorted(scores, reverse=True))]


@pytest.mark.parametrize("count", [2, 3, 5, 6, 7, 13, 1000])
def test_a_higher_score_is_redder_from_white_to_red(count):
    standings = ranked(*(-(place**3) for place in range(count)))
    scale = Scale(standings)
    heats = [scale.heat(standing) for standing in standings]
    assert heats == sorted(set(heats), reverse=True)
    assert (scale.colour(standings[0]), scale.colour(standings[-1])) == ("#c0101a", "#ffffff")
    assert len(set(scale.stops)) == min(count, 5)
    assert set(scale.stops) <= {standing.score for standing in standings}


def test_one_outlier_does_not_make_the_rest_one_colour():
    standings = ranked(-1e12, *range(100))
    assert Scale(standings).heat(standings[50]) < 0.4


def test_scores_that_share_a_rank_are_not_told_apart_by_their_rounding():
    standings = [Standing(1, "optional", -1.0), Standing(1, "optional", -1 - 1e-13)]
    assert [Scale(standings).heat(standing) for standing in standings] == [1, 1]


def test_superfluous_is_black_whatever_its_score_and_null_is_grey():
    standings = [Standing(1, "superfluous", 5.0), Standing(2, "optional", 1.0), Standing(3, "optional", None)]
    scale = Scale(standings)
    assert [scale.colour(standing) for standing in standings] == [SUPERFLUOUS, "#c0101a", UNSCORED]
    assert scale.stops == [1]


@pytest.mark.parametrize(
    ("value", "text"), [(-0.0, "0"), (-32.97, "−33"), (999.7, "1,000"), (28777.2, "28,777"), (-2.5e40, "−2.5e+40")]
)
def test_numbers_are_short(value, text):
    assert number_text(value) == text
