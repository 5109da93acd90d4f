"""The successful walks that cross a link, for all links from the selected inverse.

With ends J and weights E (2×2 over J), their sum is f = G_sJ·E·(I + G_JJ·E)⁻¹·q_J. The probability is f / q_s, and the
transit time is ⟨f⟩.
"""

import numpy as np

from pivotality.arrays import Floats, Indices, Mask, Offsets
from pivotality.linalg.bounds import entry, minus, plus, put, times
from pivotality.linalg.compiler import kernel
from pivotality.metrics.engine.bounded import Bounded, Dual
from pivotality.metrics.engine.choice import solved
from pivotality.metrics.engine.direct import Direct
from pivotality.metrics.engine.green import PROMISE, Green, for_chunks
from pivotality.metrics.queries import Measure
from pivotality.metrics.scores import Passage
from pivotality.metrics.walk import UNREACHABLE, Walk, as_probability

_End = tuple[tuple[Floats, ...], ...]  # at a link's end i, the planes of a_ij, G_ji, G_si, G_ii and q_i
_ONE = Dual.constant(1.0)
_RECOMPUTE_FLOPS = 5e10  # a few seconds
_FLOPS_PER_ARC, _FLOPS_PER_FACTOR = 5e3, 1e7  # what a factorisation's sparse work and its Python are worth
_LEAST_RECOMPUTED = 3


def link_passage(walk: Walk, links: Indices, measure: Measure) -> Passage:
    walk.get_ahead(measure)
    pattern, directed = walk.chain.pattern, walk.graph.directed
    is_essential = np.zeros(len(pattern.tail), np.bool_)
    is_essential[walk.reach.essential_arcs] = True
    back = links if directed else pattern.mirror[links]
    ahead, behind = walk.crossed[links], walk.crossed[back]
    essential = is_essential[links] | is_essential[back]
    passage = Passage(UNREACHABLE, ahead | behind, essential, *np.empty((2, len(links))))
    if not walk.can_succeed:
        return passage
    arcs = np.where(ahead, links, back)
    optional, two_way = passage.possible & ~essential, ahead & behind & (links != back)
    slopes = walk.chain.slopes(measure)
    free = np.zeros(len(links), np.bool_)
    if slopes.free is not None:
        free_arc = slopes.free & walk.free_behind(slopes)[pattern.tail] & walk.free_ahead(slopes)[pattern.head]
        free = (free_arc[links] | ~ahead) & (free_arc[back] | ~behind)

    def read(green: Green) -> Passage:
        outcome, success = walk.outcome(green), walk.success(green).value

        def settle(places: Offsets, crossing: Dual) -> None:
            passage.probability[places] = as_probability(green.accept(crossing.value / success))
            passage.transit[places] = green.accept_mean(crossing.mean, slopes, free[places])

        for_chunks(np.flatnonzero(optional & two_way), lambda part: settle(part, _either_way(walk, green, arcs[part])))
        for_chunks(np.flatnonzero(optional & ~two_way), lambda part: settle(part, _one_way(walk, green, arcs[part])))
        missed = np.flatnonzero(optional & two_way & np.isnan(passage.probability + passage.transit))
        cancelled = missed[_ends_in_range(walk, green, arcs[missed], success)] if len(missed) else missed
        most = _recomputable(walk) if len(cancelled) else 0
        for place in cancelled[:most, None]:
            settle(place, _by_first_crossing(walk, green, int(arcs[place[0]])))
        return passage._replace(outcome=outcome, imprecise=cancelled[most:] if len(cancelled) > most else None)

    return solved(walk.factors, walk.problem(measure, selected=bool(optional.any())), read)


def _one_way(walk: Walk, green: Green, arcs: Indices) -> Dual:
    """f = G_si·a·q_j / (1 + a·G_ji). At a target, G_ji is 0."""
    pattern = walk.chain.pattern
    tail, head, step = pattern.tail[arcs], pattern.head[arcs], walk.chain.steps(arcs, green.problem.slopes)
    tails, heads, at_target = green.at(tail), green.at(head), walk.stopped[head]
    onward, back = heads.success(), green.returns(arcs, tails, heads)
    # Between components there is no way back, but an update leaves rounding there.
    no_way_back = at_target | (walk.chain.component[tail] != walk.chain.component[head])
    onward[at_target], back[no_way_back] = _ONE, Dual.constant(0.0)
    return tails.row() * step * onward / (_ONE + step * back)


def _either_way(walk: Walk, green: Green, arcs: Indices) -> Dual:
    """The 2×2 form, written out. It subtracts, and loses about as many digits as a·G_ii has."""
    chain, slopes = walk.chain, green.problem.slopes
    mirrors = chain.pattern.mirror[arcs]
    i, j = green.at(chain.pattern.tail[arcs]), green.at(chain.pattern.head[arcs])
    forth = (chain.steps(arcs, slopes), green.returns(arcs, i, j))
    back = forth if chain.symmetric else (chain.steps(mirrors, slopes), green.returns(mirrors, j, i))
    q_i, q_j = i.success(), j.success()
    if walk.must_succeed:  # then q is exactly 1, and its error need not be carried into the differences
        q_i.value = q_j.value = Bounded.exact(np.ones(len(arcs)))
    ends = ((*forth, i.row(), i.diagonal(), q_i), (*back, j.row(), j.diagonal(), q_j))
    above, below = np.empty((2, 4, len(arcs)))
    at_i, at_j = (tuple(each.planes for each in end) for end in ends)
    _two_by_two(at_i, at_j, above, below)
    return Dual.of(above) / Dual.of(below)


@kernel
def _two_by_two(i: _End, j: _End, above: Floats, below: Floats) -> None:
    one = ((1.0, 0.0), (0.0, 0.0))
    for k in range(above.shape[1]):
        a, b, q_i, q_j = entry(i[0], k), entry(j[0], k), entry(i[4], k), entry(j[4], k)
        loop_i, loop_j = plus(one, times(a, entry(i[1], k))), plus(one, times(b, entry(j[1], k)))
        stay_i, stay_j = times(a, entry(i[3], k)), times(b, entry(j[3], k))
        from_i = times(times(a, entry(i[2], k)), minus(times(loop_j, q_j), times(stay_j, q_i)))
        from_j = times(times(b, entry(j[2], k)), minus(times(loop_i, q_i), times(stay_i, q_j)))
        put(above, k, plus(from_i, from_j))
        put(below, k, minus(times(loop_i, loop_j), times(stay_i, stay_j)))


def _ends_in_range(walk: Walk, green: Green, arcs: Indices, success: Bounded) -> Mask:
    """Where the walks to and from a link's ends are out of range, computing it again would not help."""
    pattern = walk.chain.pattern
    ends = (green.at(pattern.tail[arcs]), green.at(pattern.head[arcs]))
    flux = (ends[0].row().value * ends[1].success().value + ends[1].row().value * ends[0].success().value) / success
    return flux.error <= PROMISE * flux.value


def _recomputable(walk: Walk) -> int:
    each = walk.factors.price(selected=False).flops + _FLOPS_PER_ARC * len(walk.chain.weight) + _FLOPS_PER_FACTOR
    return max(_LEAST_RECOMPUTED, int(_RECOMPUTE_FLOPS / each))


def _by_first_crossing(walk: Walk, green: Green, arc: int) -> Dual:
    """Without subtracting: the walks up to the link, from a factor in which it absorbs; then the link; then q."""
    pattern = walk.chain.pattern
    arcs = np.array([arc, pattern.mirror[arc]], np.int32)
    before = Direct(walk.factors, green.problem._replace(selected=False), cut=arcs)
    steps = walk.chain.steps(arcs, green.problem.slopes)
    return (before.at(pattern.tail[arcs]).row() * steps * green.at(pattern.head[arcs]).success()).total()
