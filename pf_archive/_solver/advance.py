"""How far a front has moved."""

from pf_archive._arrays import Floats
from pf_archive._solver.jit import kernel


@kernel
def advance(old: Floats, new: Floats) -> float:
    """The mean margin, on its unit square, by which a front dominates an earlier one's points."""
    # Halves, because a range can overflow.
    width, height = new[-1, 0] / 2 - new[0, 0] / 2, new[0, 1] / 2 - new[-1, 1] / 2
    total, j = 0.0, 0
    for i in range(len(old)):
        # Along the new front one margin falls and the other rises; the best is where they cross.
        best, j = 0.0, max(j - 1, 0)
        while j < len(new):
            first = (old[i, 0] / 2 - new[j, 0] / 2) / width
            second = (old[i, 1] / 2 - new[j, 1] / 2) / height
            if first > best and second > best:
                best = min(first, second)
            if first <= second:
                break
            j += 1
        total += min(best, 1.0)
    return total / len(old)
