"""Draws the manual's pictures. That of COCO comes from quality.coco --picture."""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from matplotlib import pyplot

from benchmarks.problems.references import reference_front
from benchmarks.quality.scores import reference
from benchmarks.runs.pymoo_runs import run

DOCS = Path(__file__).parents[2] / "docs"
PICTURES = DOCS / "pictures"
TITLES = {"NSGA-II": "NSGA2()", "KCenterNSGA2": "KCenterNSGA2()"}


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
    argparse.ArgumentParser(description=__doc__).parse_args()
    draw_pages()
    fronts()
