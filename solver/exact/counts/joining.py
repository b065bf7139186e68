"""Conditions that were given one interval at a time, put end to end so that one formula serves them all."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ...condition import Condition
from ..sweep.lines import TOLERANCE

TIME = 0  # its row in the vertices (t, n, x)
POSITION = 2  # likewise


def join_adjacent(conditions: Sequence[Condition]) -> list[Condition]:
    """Join those at one place that follow each other in time, and those at one moment that do so along the road.

    Their counts need not meet: a step between two counts at one time and place adds nothing to the lower one.
    """
    joined, lines = [], defaultdict[tuple[int, float], list[Floats]](list)
    for condition in conditions:
        t, x = condition.t, condition.x
        if x[0] != x[-1] and t[0] != t[-1]:
            joined.append(condition)
            continue
        along, fixed = (TIME, x[0]) if x[0] == x[-1] else (POSITION, t[0])
        vertices = np.array([t, condition.n, x])
        lines[along, fixed].append(vertices if vertices[along, 0] <= vertices[along, -1] else vertices[:, ::-1])
    for (along, _), parts in lines.items():
        runs: list[list[Floats]] = []
        for part in sorted(parts, key=lambda part: part[along, 0]):
            if runs and abs(part[along, 0] - (end := runs[-1][-1][along, -1])) <= TOLERANCE:
                part[along, 0] = end
                runs[-1].append(part)
            else:
                runs.append([part])
        joined += [Condition(t, n, x) for t, n, x in map(np.hstack, runs)]
    return joined
