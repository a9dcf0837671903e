"""A design with mixed variables: a shelf's cost against its sag, stock NSGA-II beside pf_archive.

The problem and the operators are declared as pymoo's manual does it. Only the algorithm changes.
"""

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core import mixed
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize

from pf_archive_pymoo import KCenterNSGA2

# Round figures: stiffness in N/mm^2, strength in N/mm^2, and the price of a litre.
MATERIALS = {
    "chipboard": (2_500, 4, 0.4),
    "pine": (9_000, 12, 1.1),
    "oak": (12_000, 20, 3.0),
    "aluminium": (70_000, 120, 14.0),
}
LENGTH, DEPTH, LOAD = 2400, 300, 1.0  # mm, mm, and N for each mm of length


class Shelf(ElementwiseProblem):
    def __init__(self):
        variables = {
            "material": Choice(options=list(MATERIALS)),
            "thickness": Integer(bounds=(4, 40)),
            "brackets": Integer(bounds=(2, 6)),
            "has_lip": Binary(),
            "lip_height": Real(bounds=(10, 80)),
        }
        super().__init__(vars=variables, n_obj=2, n_ieq_constr=1)

    def _evaluate(self, x, out, *args, **kwargs):
        stiffness, strength, price = MATERIALS[x["material"]]
        t, lip, span = x["thickness"], x["has_lip"] * x["lip_height"], LENGTH / (x["brackets"] - 1)
        # The board, and a lip of the same thickness under its front edge.
        areas, heights, centres = (
            t * np.array([DEPTH, lip]),
            np.array([t, lip]),
            [t / 2, t + lip / 2],
        )
        axis = np.average(centres, weights=areas)
        inertia = areas @ (heights**2 / 12 + (centres - axis) ** 2)
        cost = price * areas.sum() * LENGTH / 1e6 + 6 * x["brackets"] + 3 * x["has_lip"]
        sag = 5 * LOAD * span**4 / (384 * stiffness * inertia)
        out["F"] = [cost, np.log10(sag)]
        out["G"] = LOAD * span**2 / 8 * (t + lip - axis) / inertia - strength


def solve(algorithm):
    distinct = mixed.MixedVariableDuplicateElimination()
    mating = mixed.MixedVariableMating(eliminate_duplicates=distinct)
    settings = {"sampling": mixed.MixedVariableSampling(), "eliminate_duplicates": distinct}
    return minimize(Shelf(), algorithm(30, mating=mating, **settings), ("n_eval", 900), seed=1)


results = {"stock NSGA-II": solve(NSGA2), "KCenterNSGA2": solve(KCenterNSGA2)}
corner = np.vstack([result.F for result in results.values()]).max(axis=0) + 0.1
for name, result in results.items():
    print(f"{name:14} hypervolume {HV(ref_point=corner)(result.F):.1f} after 900 evaluations")

print("\nEvery fifth of our shelves:\n  cost  sag in mm  material   thickness  brackets  lip")
ours = results["KCenterNSGA2"]
for row in ours.F[:, 0].argsort()[::5]:
    (cost, sag), x = ours.F[row], ours.X[row]
    sizes = f"{x['thickness']:9} {x['brackets']:9} {x['has_lip'] * x['lip_height']:4.0f}"
    print(f"{cost:6.1f} {10**sag:10.4f}  {x['material']:10} {sizes}")
