"""Stock NSGA-II beside pf_archive on a design problem: a welded beam's cost against its deflection.

The cheap end of this front lies along several active constraints, where stock NSGA-II seldom gets.
"""

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pf_archive_pymoo import KCenterNSGA2, intensification_reports

algorithms = {"stock NSGA-II": NSGA2(pop_size=100), "KCenterNSGA2": KCenterNSGA2(pop_size=100)}
results = {
    name: minimize(get_problem("welded_beam"), algorithm, ("n_gen", 100), seed=1)
    for name, algorithm in algorithms.items()
}

print("After 10,000 evaluations each:")
print(f"{'':14} cheapest beam  its deflection")
for name, result in results.items():
    cost, deflection = result.F[result.F[:, 0].argmin()]
    print(f"{name:14} {cost:13.3f} {deflection:15.5f}")

ours = results["KCenterNSGA2"]
reports = intensification_reports(ours.algorithm)
children = sum(sum(report.children.values()) for report in reports)
survived = sum(report.survived for report in reports)
print(f"\nKCenterNSGA2 remembers {len(ours.archive.front)} feasible non-dominated designs.")
print(f"Intensification made {children} of its offspring, and {survived} of those survived.")
