"""How both Gaussian processes climb toward their likeliest parameters."""

import numpy as np

from pf_archive._arrays import Floats

LENGTH_SPREAD = 1.2
"""The prior deviation of the lengths' logarithms. With more, a few dozen designs are overfitted."""
_FIRST_LENGTHS = 3
"""At first, so many lengths span the diagonal of the inputs."""
_FIRST_STEP, _SHORTEST_STEP, _LONGEST_STEP, _GROWTH = 0.4, 0.05, 0.7, 1.3
"""A step of a parameter's logarithm grows until it has to turn, and is then halved."""


def guess_log_inverse_lengths(inputs: int) -> Floats:
    return np.full(inputs, np.log(_FIRST_LENGTHS / np.sqrt(inputs)))


def find_steps(gradient: Floats, last_steps: Floats) -> Floats:
    """Return the next steps of Rprop (Riedmiller and Braun, 1993), which reads only signs."""
    sizes = np.abs(last_steps) * np.where(gradient * last_steps > 0, _GROWTH, 0.5)
    sizes = np.where(last_steps == 0, _FIRST_STEP, sizes.clip(_SHORTEST_STEP, _LONGEST_STEP))
    return np.asarray(sizes * np.sign(gradient))
