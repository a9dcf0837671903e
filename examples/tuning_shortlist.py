"""From a frame of tuning results to a shortlist of five. Writes tuning_shortlist.png."""

import numpy as np
import pandas as pd

import pf_archive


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

# Latency matters by ratio, no wild row may set the scale, and models under 20 ms count double.
five = pf_archive.shortlist(
    trials,
    5,
    objectives=["latency_ms", "error"],
    log=(True, False),
    weights=pf_archive.region(low=None, high=(20, None), weight=2),
)

print(f"{trials['error'].isna().sum()} of {len(trials)} trials failed.")
for trial in five.F.index[np.intersect1d(five.clustering.wild, five.clustering.outliers)]:
    print(f"Trial {trial} diverged, and was left out.")
print(five.options.round(3).to_string())

ax = five.plot()
ax.set(title="Five models to choose from")
ax.figure.savefig("tuning_shortlist.png")
