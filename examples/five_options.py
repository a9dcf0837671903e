"""From a finished front to five options for a decision maker. Writes five_options.png."""

from matplotlib import pyplot
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import pf_archive
from pf_archive import plot
from pf_archive_pymoo import KCenterNSGA2

result = minimize(get_problem("truss2d"), KCenterNSGA2(), ("n_gen", 80), seed=1, save_history=True)
F, X = result.archive.front.get("F", "X")

options = pf_archive.cluster(F, 5)
print(f"Each of {len(F)} trusses is within {options.cost:.0%} of the range of one of these five:")
print("volume (m3)  stress (kPa)  height (m)  stands for")
for number, row in enumerate(options.representatives):
    members = (options.labels == number).sum()
    print(f"{F[row, 0]:11.4f} {F[row, 1]:13.0f} {X[row, 2]:11.2f} {members:11}")

figure, (left, middle, right) = pyplot.subplots(1, 3, figsize=(13, 4), layout="constrained")
plot.gaps([generation.opt.get("F") for generation in result.history], ax=left)
left.set(title="Has the front settled?")
plot.cost_curve(pf_archive.cost_table(F, 15), ax=middle)
middle.set(title="How many options does it need?")
plot.clustering(F, options, ax=right)
right.set(title="Five options", xlabel="volume (m3)", ylabel="stress (kPa)")
figure.savefig("five_options.png")
