"""Six car bodies that stand for a whole front of weight against two measures of crash safety.

The search is pymoo's own NSGA-II on its side-impact problem: seven plate thicknesses, and ten
limits on what a crash does to the passenger.
"""

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import pf_archive
from pf_archive import plot

NAMES = ("weight", "pubic force", "pillar velocity")
archive = pf_archive.Archive(6)


def remember(algorithm):
    F, X, feasible = algorithm.off.get("F", "X", "feas")
    archive.add(F[feasible], X[feasible])


minimize(get_problem("carside"), NSGA2(100), ("n_gen", 60), seed=1, callback=remember)
front = archive.front
result = pf_archive.cluster(front.F, 6)

print(f"{len(front)} non-dominated designs, in six groups:")
print("".join(f"{name:>17}" for name in NAMES), "  designs  thicknesses")
for group, row in enumerate(result.representatives):
    objectives = "".join(f"{value:17.2f}" for value in front.F[row])
    print(objectives, f"{np.sum(result.labels == group):9} ", front.payloads[row].round(2))
print(f"Every design lies within {result.cost:.2f} of one of these, with each range scaled to 1,")
print(f"and no 6 designs can cover them within less than {result.lower_bound:.2f}.")

ax = plot.clustering(front.F, result)
ax.set(xlabel=NAMES[0], ylabel=NAMES[1], zlabel=NAMES[2])
ax.figure.savefig("car_side_impact.png")
