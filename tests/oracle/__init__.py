"""An oracle in exact fractions, for small graphs given as the JSON that the service takes.

It works from definitions and first-step equations, and shares no formula and no code with the engine.
Answers have the service's field names, with Fraction for float and None for infinite or undefined.
A list of rows is a dict here, keyed by node or by (source, target).
"""

from tests.oracle.network import Network
from tests.oracle.rivals import centrality, classical_hitting, maximum_flow_share, shortest_path_detour
from tests.oracle.walk import Walk

__all__ = ["Network", "Walk", "centrality", "classical_hitting", "maximum_flow_share", "shortest_path_detour"]
