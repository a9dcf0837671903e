"""Draws docs/front.png: each algorithm's median run of 11 on the welded beam."""

from pathlib import Path

from matplotlib import pyplot

from benchmarks.problems.references import reference_front
from benchmarks.quality.scores import reference
from benchmarks.runs.pymoo_runs import run

TITLES = {"NSGA-II": "NSGA2()", "KCenterNSGA2": "KCenterNSGA2()"}

if __name__ == "__main__":
    figure, axes = pyplot.subplots(1, 2, figsize=(9, 3.7), sharey=True, layout="constrained")
    for ax, (name, title), color in zip(axes, TITLES.items(), ("C3", "C0"), strict=True):
        ax.plot(
            *reference_front("welded_beam").T, color="0.8", linewidth=4, label="best known front"
        )
        fronts = [run(name, "welded_beam", 100, seed) for seed in range(1, 12)]
        median = fronts[reference("welded_beam").score(fronts).igd.argsort()[5]]
        ax.plot(*median.T, "o", markersize=3, color=color, label="median run of 11")
        ax.set(title=title, xlabel="cost")
        ax.legend()
    axes[0].set(ylabel="deflection")
    figure.savefig(Path(__file__).parents[2] / "docs" / "front.png", dpi=110)
