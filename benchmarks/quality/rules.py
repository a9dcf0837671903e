"""Sum, Step and Require, beside a repair and a constraint that are written by hand."""

from concurrent.futures import ProcessPoolExecutor
from typing import Any

import moocore
import numpy as np
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.repair import Repair
from pymoo.optimize import minimize

from benchmarks.problems.catalogue import Array
from benchmarks.problems.ruled import BY_NAME, PROBLEMS, Ruled
from benchmarks.quality.scores import Reference, geometric_mean
from benchmarks.quality.study import cached_run, make_parser
from benchmarks.report import print_row, table, target
from pf_archive.rules import Require, Step, Sum
from pf_archive_pymoo import KCenterNSGA2

OURS, REPAIR, CONSTRAINT = WAYS = "KCenterNSGA2 with rules", "repair", "constraint"
SETTINGS = {"screened": (20, 200), "unscreened": (40, 2000)}
"""The population and the evaluations."""


class Logged(ElementwiseProblem):
    """As a constraint, a sum leaves its last part to follow from the others, within its bounds.

    A step has no such form, so there the function rounds its own argument.
    """

    def __init__(self, ruled: Ruled, way: str) -> None:
        self.ruled, self.way, self.rows = ruled, way, []
        followers = [parts[-1] for parts, _ in ruled.sums if way == CONSTRAINT]
        self.own = np.delete(np.arange(len(ruled.low)), followers)
        count = 2 * len(followers) + (way == CONSTRAINT and ruled.excess is not None)
        low, high = ruled.low[self.own], ruled.high[self.own]
        super().__init__(n_var=len(low), n_obj=2, n_ieq_constr=count, xl=low, xu=high)

    def _evaluate(self, given: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        ruled, G = self.ruled, []
        x = np.zeros(len(ruled.low))
        x[self.own] = given
        if self.way == CONSTRAINT:
            ruled._replace(sums=(), excess=None).repair(x)
            for parts, total in ruled.sums:
                last = parts[-1]
                x[last] = total - x[parts[:-1]].sum()
                G += [ruled.low[last] - x[last] - 1e-9, x[last] - ruled.high[last] - 1e-9]
            G += [] if ruled.excess is None else [ruled.excess(x)]
        out["F"] = list(ruled.function(x.clip(ruled.low, ruled.high)))
        if G:
            out["G"] = G
        self.rows.append([*out["F"], ruled.keeps_rules(x)])


class ByHand(Repair):
    def _do(self, problem: Logged, X: Array, **kwargs: Any) -> Array:
        for x in X:
            problem.ruled.repair(x)
        return X


def list_rules(ruled: Ruled) -> list[Any]:
    rules = [*(Sum(*one) for one in ruled.sums), *(Step(*one) for one in ruled.steps.items())]
    return rules if ruled.excess is None else [*rules, Require(lambda x: ruled.excess(x) <= 0)]


def run(way: str, name: str, evaluations: int, seed: int, size: int) -> Array:
    """Return each evaluation's objectives, and whether its design keeps the rules."""
    problem = Logged(BY_NAME[name], way)
    options = {OURS: {"rules": list_rules(problem.ruled)}, REPAIR: {"repair": ByHand()}}
    is_screened = (size, evaluations) == SETTINGS["screened"]
    algorithm = KCenterNSGA2(size, screen=is_screened, **options.get(way, {}))
    minimize(problem, algorithm, ("n_eval", evaluations), seed=seed)
    return np.array(problem.rows[:evaluations], dtype=float)


def find_front(log: Array) -> Array:
    allowed = log[log[:, 2] > 0, :2]
    return moocore.filter_dominated(allowed) if len(allowed) else allowed


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--parts", nargs="+", default=["tuned on", "held out"])
    parser.add_argument("--rules", nargs="+", default=["Sum", "Step", "Require"])
    args, ratios, broken = parser.parse_args(), {}, 0
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    columns = [f"{setting}: {way}" for setting in SETTINGS for way in ("rules", *WAYS[1:], "ratio")]
    table("IGD x 1000, to the front of all runs together", ["", "", *columns], [])
    groups = [group for group in PROBLEMS if group[0] in args.rules and group[1] in args.parts]
    for group, name in [(one, name) for one in groups for name in PROBLEMS[one]]:
        with ProcessPoolExecutor(args.jobs) as pool:
            jobs = {
                (setting, way): [
                    pool.submit(cached_run, run, args.peer_cache, (way, name, count, seed, size))
                    for seed in seeds
                ]
                for setting, (size, count) in SETTINGS.items()
                for way in WAYS
            }
        logs = {key: [job.result() for job in own] for key, own in jobs.items()}
        broken += sum((log[:, 2] == 0).sum() for one in SETTINGS for log in logs[one, OURS])
        best = find_front(np.concatenate([log for own in logs.values() for log in own]))
        reference, cells = Reference(best[best[:, 0].argsort()]), []
        for setting in SETTINGS:
            scores = [reference.score(map(find_front, logs[setting, way])).igd for way in WAYS]
            ours, *others = map(geometric_mean, scores)
            ratios.setdefault((*group, setting), []).append(ours / min(others))
            cells += [*(f"{one:.1f}" for one in (ours, *others)), f"{ours / min(others):.2f}"]
        print_row([", ".join(group), name, *cells])
    print()
    target("no evaluated design breaks a rule", f"{broken} do", not broken)
    for key, own in ratios.items():
        mean = geometric_mean(own)
        target(f"{', '.join(key)}: at most the better way's IGD", f"{mean:.2f}", mean <= 1)


if __name__ == "__main__":
    main()
