"""Draws docs/front.png, the README's picture: the two runs of `make demo`."""

from pathlib import Path

from matplotlib import pyplot

from benchmarks.problems.references import reference_front
from benchmarks.runs.pymoo_runs import run

TITLES = {"NSGA-II": "NSGA2()", "KCenterNSGA2": "KCenterNSGA2()"}

if __name__ == "__main__":
    figure, axes = pyplot.subplots(1, 2, figsize=(9, 3.7), sharey=True, layout="constrained")
    for ax, (name, title), color in zip(axes, TITLES.items(), ("C3", "C0"), strict=True):
        ax.plot(
            *reference_front("welded_beam").T, color="0.8", linewidth=4, label="best known front"
        )
        ax.plot(*run(name, "welded_beam", 100, 1).T, "o", markersize=3, color=color, label="result")
        ax.set(title=title, xlabel="cost")
        ax.legend()
    axes[0].set(ylabel="deflection")
    figure.savefig(Path(__file__).parents[2] / "docs" / "front.png", dpi=110)
