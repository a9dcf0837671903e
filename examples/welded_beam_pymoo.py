"""A constrained design problem in pymoo: the cost of a welded beam against its deflection."""

from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pf_archive_pymoo import KCenterArchive, KCenterNSGA2, intensification_reports

algorithm = KCenterNSGA2(pop_size=100, archive=KCenterArchive(8))
result = minimize(get_problem("welded_beam"), algorithm, ("n_gen", 100), seed=1)

print(f"8 of the {len(result.archive.front)} feasible non-dominated designs seen:")
print("  cost  deflection  weld size  weld length  bar height  bar width")
for (cost, deflection), (h, length, t, b) in zip(*result.archive.get("F", "X"), strict=True):
    print(f"{cost:6.2f} {deflection:11.5f} {h:10.3f} {length:12.3f} {t:11.3f} {b:10.3f}")

reports = intensification_reports(result.algorithm)
children = sum(sum(report.children.values()) for report in reports)
survived = sum(report.survived for report in reports)
print(f"Intensification made {children} of the offspring, and {survived} of those survived.")
