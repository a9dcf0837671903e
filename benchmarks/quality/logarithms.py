"""log_variables, beside a run whose logarithms are taken by hand, and one that ignores them."""

from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from benchmarks.quality.evaluated import igd
from benchmarks.quality.scores import geometric_mean, reference
from benchmarks.quality.study import make_parser
from benchmarks.report import print_row, table, target
from benchmarks.runs.logged import make_logged_problem
from pf_archive_pymoo import KCenterNSGA2

PARTS = {
    "tuned on": ("zdt1", "zdt2_10", "shifted_zdt3_10", "dtlz2", "wfg4", "RE21", "welded_beam"),
    "held out": ("dtlz7", "wfg7", "UF2", "ctp2", "kursawe", "bnh"),
}
SETTINGS = {"screened": (20, 300, True), "unscreened": (40, 3000, False)}
"""The population, the evaluations, and whether the run is screened."""
WAYS = ("by hand", "log_variables", "linear")
DECADES = 4
LIMIT = 1.2


class Exponential(Problem):
    """Every second variable of the inner problem is the logarithm of one of this problem's."""

    def __init__(self, inner: Problem) -> None:
        low, high = inner.xl.astype(float), inner.xu.astype(float)
        low[1::2], high[1::2] = 10.0**-DECADES, 1
        constraints = inner.n_ieq_constr
        super().__init__(inner.n_var, inner.n_obj, n_ieq_constr=constraints, xl=low, xu=high)
        self.inner = inner

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        low, high = self.inner.bounds()
        inner_X = X.copy()
        shares = 1 + np.log10(X[:, 1::2]) / DECADES
        inner_X[:, 1::2] = low[1::2] + (high - low)[1::2] * shares
        out.update(self.inner.evaluate(inner_X.clip(low, high), return_as_dictionary=True))


def run(way: str, setting: str, problem: str, seed: int) -> float:
    size, evaluations, screen = SETTINGS[setting]
    inner, rows = make_logged_problem(problem)
    log_variables = range(1, inner.n_var, 2) if way == "log_variables" else None
    algorithm = KCenterNSGA2(size, screen=screen, log_variables=log_variables)
    instance = inner if way == "by hand" else Exponential(inner)
    minimize(instance, algorithm, ("n_eval", evaluations), seed=seed)
    return igd(problem, np.vstack(rows))


def main() -> None:
    args = make_parser(__doc__).parse_args()
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    table("IGD over that with the logarithms taken by hand", ["", *WAYS[1:], "our worst"], [])
    means = {}
    for setting in SETTINGS:
        for part, problems in PARTS.items():
            for problem in problems:
                reference(problem)
            with ProcessPoolExecutor(args.jobs) as pool:
                runs = [
                    pool.submit(run, way, setting, problem, seed)
                    for way in WAYS
                    for problem in problems
                    for seed in seeds
                ]
            scores = np.reshape([one.result() for one in runs], (len(WAYS), len(problems), -1))
            ours, linear = np.exp(np.log(scores[1:] / scores[0]).mean(axis=2))
            label = f"{setting}, {part}"
            means[label] = geometric_mean(ours)
            worst = f"{ours.max():.2f} ({problems[ours.argmax()]})"
            print_row([label, f"{means[label]:.2f}", f"{geometric_mean(linear):.2f}", worst])
    print()
    for label, mean in means.items():
        target(f"{label}, at most {LIMIT} of the IGD by hand", f"{mean:.2f}", mean <= LIMIT)


if __name__ == "__main__":
    main()
