"""Draws the manual's pictures. That of COCO comes from quality.coco --picture."""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib import pyplot

from benchmarks.problems.references import reference_front
from benchmarks.quality.evaluated import OURS, curves
from benchmarks.quality.scores import reference
from benchmarks.quality.study import make_parser
from benchmarks.runs.pymoo_runs import run

DOCS = Path(__file__).parents[2] / "docs"
PICTURES = DOCS / "pictures"
TITLES = {"NSGA-II": "NSGA2()", "KCenterNSGA2": "KCenterNSGA2()"}
PROBLEMS = {
    "welded_beam": "Welded beam (real)",
    "clutch": "Clutch brake (integer)",
    "reducer": "Speed reducer (mixed)",
}
LINES = {
    "pcd": ("NSGA-II with pcd", "C3", 2000),
    "KCenterNSGA2": ("KCenterNSGA2()", "C0", 2000),
    OURS: ("KCenterNSGA2(screen=True)", "C2", 300),
}


def fronts() -> None:
    """Each algorithm's median run of 11."""
    figure, axes = pyplot.subplots(
        1, 2, figsize=(9, 3.7), sharex=True, sharey=True, layout="constrained"
    )
    for ax, (name, title), color in zip(axes, TITLES.items(), ("C3", "C0"), strict=True):
        ax.plot(
            *reference_front("welded_beam").T, color="0.8", linewidth=4, label="best known front"
        )
        found = [run(name, "welded_beam", 100, seed) for seed in range(1, 12)]
        median = found[reference("welded_beam").score(found).igd.argsort()[5]]
        ax.plot(*median.T, "o", markersize=3, color=color, label="median run of 11")
        ax.set(title=title, xlabel="cost")
        ax.legend()
    axes[0].set(ylabel="deflection")
    figure.savefig(PICTURES / "front.png", dpi=110)


def progress(args: argparse.Namespace) -> None:
    figure, axes = pyplot.subplots(1, 3, figsize=(9, 3.4), sharey=True, layout="constrained")
    for name, (label, color, most) in LINES.items():
        budgets = np.unique(np.geomspace(1, most / 20, 25).round().astype(int)) * 20
        for ax, igds in zip(axes, curves(name, list(PROBLEMS), budgets, args), strict=True):
            ax.loglog(budgets, igds / 1000, color=color, label=label)
    for ax, title in zip(axes, PROBLEMS.values(), strict=True):
        ax.set(title=title, xlabel="evaluations")
        ax.set_xticks(ticks := [20, 100, 300, 1000], map(str, ticks))
    axes[0].set(ylabel="IGD")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.savefig(PICTURES / "screening.png", dpi=110)


def draw_pages() -> None:
    """Run each page that shows a picture which its own code saves."""
    for page in sorted(DOCS.glob("*.md")):
        text = page.read_text(encoding="utf-8")
        code = "\n".join(re.findall(r"^```python\n(.*?)^```", text, re.S | re.M))
        names = [name for name in re.findall(r"\(pictures/(.+?)\)", text) if name in code]
        if not names:
            continue
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([sys.executable, "-c", code], cwd=folder, check=True)
            for name in names:
                shutil.copy(Path(folder) / name, PICTURES)


if __name__ == "__main__":
    args = make_parser(__doc__).parse_args()
    draw_pages()
    progress(args)
    fronts()
