"""From a frame of tuning results to a shortlist of five. Writes tuning_shortlist.png."""

import numpy as np
import pandas as pd

import pf_archive
from pf_archive import plot


def tuning_results(size=300):
    """Made-up trials. Larger models are slower and better; some crash, and one diverges."""
    rng = np.random.default_rng(1)
    width, depth = np.geomspace(16, 1024, size).astype(int), rng.integers(1, 9, size)
    work = width * depth
    trials = pd.DataFrame({"width": width, "depth": depth})
    trials["error"] = 0.05 + 1.5 * work**-0.4 * rng.lognormal(0, 0.08, size)
    trials["latency_ms"] = 0.05 * work * rng.lognormal(0, 0.1, size)
    trials.loc[rng.random(size) < 0.05, ["error", "latency_ms"]] = np.nan
    # The quickest model of all, so nothing dominates it.
    trials.loc[size] = {"width": 8, "depth": 1, "error": 4200.0, "latency_ms": 0.4}
    return trials


trials = tuning_results()
objectives = ["latency_ms", "error"]
done = trials.dropna(subset=objectives)

# Latency matters by ratio, no wild row may set the scale, and models under 20 ms count double.
result = pf_archive.cluster(
    done[objectives],
    5,
    log=(True, False),
    normalize="robust",
    weights=pf_archive.region(low=None, high=(20, None), weight=2),
    outliers=1,
)

print(f"{len(trials) - len(done)} of {len(trials)} trials failed.")
for trial in done.index[np.intersect1d(result.wild, result.outliers)]:
    print(f"Trial {trial} diverged, and was left out.")
stands_for = np.bincount(result.labels[result.labels >= 0])
shortlist = done.iloc[result.representatives].assign(stands_for=stands_for)
print(shortlist.round(3).to_string())

ax = plot.clustering(done[objectives], result)
for trial, point in shortlist[objectives].iterrows():
    ax.annotate(
        f"trial {trial}", tuple(point), xytext=(-6, -14), textcoords="offset points", ha="right"
    )
ax.set(title="Five models to choose from", xlabel="latency (ms)", ylabel="error")
ax.figure.savefig("tuning_shortlist.png")
