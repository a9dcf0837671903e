"""Staffing a clinic, simulated with SimPy: the cost against the time that a patient spends there.

Each simulated day gives another time. Stock NSGA-II keeps the luckiest days, so it promises times
that its designs do not deliver. With noise=True the front holds estimates of the mean time.
"""

import random
from statistics import mean

import numpy as np
import simpy
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize

from pf_archive_pymoo import KCenterNSGA2

PRICES = np.array([1.0, 4.0, 2.0])
"""What reception, doctors and the laboratory cost for each patient that they can serve an hour."""
PATIENTS, ARRIVALS_AN_HOUR = 40, 6


def simulate_day(rates, rng):
    """Return the mean minutes from arriving to leaving, given each station's patients an hour."""
    clinic = simpy.Environment()
    stations = [simpy.Resource(clinic) for _ in rates]
    stays = []

    def visit(arrival):
        yield clinic.timeout(arrival)
        for station, rate in zip(stations, rates, strict=True):
            with station.request() as turn:
                yield turn
                yield clinic.timeout(rng.expovariate(rate))
        stays.append(60 * (clinic.now - arrival))

    for arrival in np.cumsum([rng.expovariate(ARRIVALS_AN_HOUR) for _ in range(PATIENTS)]):
        clinic.process(visit(arrival))
    clinic.run()
    return mean(stays)


class Clinic(ElementwiseProblem):
    def __init__(self):
        super().__init__(n_var=3, n_obj=2, xl=7, xu=20)
        self.rng = random.Random(1)

    def _evaluate(self, rates, out, *args, **kwargs):
        out["F"] = [PRICES @ rates, simulate_day(rates, self.rng)]


algorithms = {
    "stock NSGA-II": NSGA2(pop_size=20),
    "KCenterNSGA2": KCenterNSGA2(pop_size=20, noise=True, screen=True),
}
for name, algorithm in algorithms.items():
    best = minimize(Clinic(), algorithm, ("n_eval", 400), seed=1).opt
    best = best[best.get("F")[:, 0].argsort()]
    rng = random.Random(2)
    checked = np.array([mean(simulate_day(one.X, rng) for _ in range(60)) for one in best])

    print(f"\n{name}, after 400 simulated days\n  cost  minutes promised  on 60 more days")
    for one, minutes in list(zip(best, checked, strict=True))[:: max(len(best) // 5, 1)]:
        error = "" if one.get("F_error") is None else f"+- {one.get('F_error')[1]:.1f}"
        print(f"{one.F[0]:6.0f} {one.F[1]:10.1f} {error:7} {minutes:15.1f}")
    miss = np.abs(best.get("F")[:, 1] / checked - 1).mean()
    print(f"Its promises are off by {miss:.0%} on average.")
