"""Draws docs/front.png, the README's picture."""

from pathlib import Path

from matplotlib import pyplot
from scipy.spatial import KDTree

from benchmarks.problems import true_front
from benchmarks.pymoo_runs import run

TITLES = {
    "NSGA-II": "NSGA2()",
    "KCenterSurvival": "NSGA2(survival=KCenterSurvival())",
    "KCenterNSGA2": "KCenterNSGA2()",
}

if __name__ == "__main__":
    figure, axes = pyplot.subplots(1, 3, figsize=(11, 3.7), sharey=True, layout="constrained")
    for ax, (name, title) in zip(axes, TITLES.items(), strict=True):
        F = run(name, "zdt1", 250, 1)
        gap = KDTree(F).query(true_front("zdt1"))[0].max()
        ax.plot(*F.T, "o", markersize=2, color="C3" if name == "NSGA-II" else "C0")
        ax.text(0.97, 0.95, f"largest gap {gap:.4f}", ha="right", transform=ax.transAxes)
        ax.set(title=title, xlabel="$f_1$")
    axes[0].set(ylabel="$f_2$")
    figure.savefig(Path(__file__).parents[1] / "docs" / "front.png", dpi=110)
