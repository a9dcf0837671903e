"""A whole expensive job: earlier experiments from a CSV file, workers, a journal, and a table.

It designs a cantilever bracket for mass against deflection. Kill it at any moment and run it again:
it goes on where it was. It writes bracket.jsonl and bracket_front.csv in the working directory.
"""

import time
from pathlib import Path

import pandas as pd
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Choice, Integer, Real

from pf_archive import read_journal
from pf_archive_pymoo import KCenterNSGA2, from_frame, minimize_async, to_frame

# Round figures: stiffness and allowed stress in N/mm^2, and density in kg/l.
MATERIALS = {
    "steel": (210_000, 225, 7.85),
    "aluminium": (70_000, 80, 2.7),
    "titanium": (110_000, 400, 4.5),
}
LENGTH, LOAD = 500, 2000  # mm and N
COLUMNS = {"objectives": ["mass", "deflection"], "constraints": ["overstress"]}


class Bracket(ElementwiseProblem):
    def __init__(self):
        variables = {
            "material": Choice(options=list(MATERIALS)),
            "width": Real(bounds=(10, 60)),
            "depth": Real(bounds=(20, 80)),
            "ribs": Integer(bounds=(0, 5)),
        }
        super().__init__(vars=variables, n_obj=2, n_ieq_constr=1)

    def _evaluate(self, x, out, *args, **kwargs):
        # This stands for a simulation that takes longer for some designs, and fails on a few.
        time.sleep(0.01 + 0.02 * x["ribs"])
        if x["depth"] > 7 * x["width"]:
            raise RuntimeError("the mesh has collapsed")
        stiffness, allowed, density = MATERIALS[x["material"]]
        inertia = x["width"] * x["depth"] ** 3 / 12 * (1 + 0.25 * x["ribs"])
        mass = density * x["width"] * x["depth"] * LENGTH / 1e6 * (1 + 0.02 * x["ribs"])
        out["F"] = [mass, LOAD * LENGTH**3 / (3 * stiffness * inertia)]
        out["G"] = LOAD * LENGTH * x["depth"] / 2 / inertia / allowed - 1


if __name__ == "__main__":
    problem = Bracket()
    experiments = pd.read_csv(Path(__file__).with_name("bracket_experiments.csv"))
    start = from_frame(experiments, problem, **COLUMNS)
    algorithm = KCenterNSGA2(20, sampling=start, screen=True, journal="bracket.jsonl")
    result = minimize_async(problem, algorithm, ("n_eval", 120), workers=4, timeout=60, seed=1)

    front = to_frame(result.archive.front, problem, **COLUMNS).sort_values("mass")
    front.to_csv("bracket_front.csv", index=False)
    print(f"The journal holds {len(read_journal('bracket.jsonl'))} designs. Some of the front:")
    print(front[::4].round(2).to_string(index=False))
