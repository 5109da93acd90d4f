"""What a caller lets the engine spend."""

import math
from copy import copy
from typing import Self

from pivotality.metrics.engine.cache import Cache


class Engine:
    """The cache that queries share, and their limits.

    `cache_bytes` bounds what is kept between queries. `memory_bytes` bounds that and the work in progress together.
    `max_flops` bounds one factorisation, or one query's like work. `low_rank=False` factors for each stopping set.
    """

    def __init__(
        self,
        cache_bytes: int = 1 << 30,
        *,
        memory_bytes: float = math.inf,
        max_flops: float = math.inf,
        low_rank: bool = True,
    ) -> None:
        self.cache = Cache(cache_bytes, memory_bytes)
        self.max_flops = max_flops
        self.low_rank = low_rank

    def allowing(self, max_flops: float) -> Self:
        """The same cache under another limit on work, as a job has."""
        other = copy(self)
        other.max_flops = max_flops
        return other
