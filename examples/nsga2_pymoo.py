"""Stock NSGA-II beside pf_archive on ZDT1, in pymoo."""

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pf_archive_pymoo import KCenterNSGA2, KCenterSurvival

algorithms = {
    "stock NSGA-II": NSGA2(pop_size=100),
    "KCenterSurvival": NSGA2(pop_size=100, survival=KCenterSurvival()),  # the one-line change
    "KCenterNSGA2": KCenterNSGA2(pop_size=100),  # adds memory and intensification
}

t = np.linspace(0, 1, 2000)
true_front = np.column_stack([t**2, 1 - t])
print(f"{'':16} largest gap      IGD  hypervolume")
for name, algorithm in algorithms.items():
    F = minimize(get_problem("zdt1"), algorithm, ("n_gen", 250), seed=1).F
    nearest = np.linalg.norm(true_front[:, None] - F, axis=2).min(axis=1)
    hypervolume = moocore.hypervolume(F, ref=[1.1, 1.1])
    print(f"{name:16} {nearest.max():11.4f} {nearest.mean():8.5f} {hypervolume:12.5f}")
