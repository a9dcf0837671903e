"""What each part of the search earns: how much worse KCenterNSGA2 does without it.

Single runs vary too much to show every part's effect on every problem. So each part has a family
of problems on which it was seen to earn, and is also taken out on some problems that are held out.
"""

from collections.abc import Callable
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import cache, partial
from typing import NamedTuple
from unittest import mock

import numpy as np

from benchmarks.problems.catalogue import Array
from benchmarks.quality.scores import reference
from benchmarks.quality.study import make_parser
from benchmarks.report import print_row, table, target
from benchmarks.runs import coco_runs, pymoo_runs
from pf_archive._search import credit, moves, targets

LEAST_GAIN = 1.03
WIDEST = 2.0
"""A finished front's gap counts as this at most. A lost piece of the front would drown the rest."""


class Family(NamedTuple):
    problems: tuple[str, ...]
    generations: int = 100
    figure: str = "igd"
    """It is a field of `Scores`, or "coco" for the hypervolume that all evaluations miss."""
    runs: int = 72
    """A family has more where the effects are small beside the spread of its runs."""
    is_opaque: bool = False


CONSTRAINED = "welded_beam", "osy", "tnk", "ctp8"
FAMILIES = {
    "constrained": Family(CONSTRAINED, 30, runs=288),
    "constrained, opaque": Family(CONSTRAINED, 30, runs=288, is_opaque=True),
    "inner optima": Family(("shifted_zdt1", "shifted_zdt3"), 50),
    "outer optima": Family(("zdt1", "zdt2", "zdt3"), 25),
    "near valleys": Family(("zdt4",)),
    "many valleys": Family(("dtlz1", "dtlz3"), runs=288),
    "far valleys": Family(("mw2", "mw13")),
    "barriers": Family(("mw1", "mw5", "mw11")),
    "cusps": Family(("zdt6", "dtlz6")),
    "early gaps": Family(("dtlz2", "tnk"), 30, "gap"),
    "early ends": Family(("zdt1", "osy", "welded_beam"), 30, "gap"),
    "broken fronts": Family(("zdt3", "kursawe"), 150, "gap"),
    "a tour": Family(("tour",), 50, is_opaque=True),
    "smooth COCO": Family(("1", "2", "5", "11"), 250, "coco"),
    "rugged COCO": Family(("7", "9", "10", "46"), 500, "coco"),
    "held out": Family(("dtlz7", "wfg7", "wfg9", "mw6", "mw9", "ctp2", "kursawe", "bnh"), 50),
}


def without_move(name: str) -> AbstractContextManager:
    """A move sits out while it has no source."""
    tables = moves.BY_STEPS, moves.BY_CROSSOVER, moves.BY_MUTATION
    offered = next(one for one in tables if name in one)
    return mock.patch.dict(offered, {name: offered[name]._replace(source=None)})


def replace(name: str, value: object) -> Callable[[], AbstractContextManager]:
    return partial(mock.patch, f"pf_archive.{name}", value)


FLOOR, TARGETS = credit._LEAST_SHARE, targets._TARGET_SHARE
"""These are the ordinary values, for which a special one is given up."""
MOVES = {
    "near": "constrained",
    "sparse": "many valleys",
    "swap": "inner optima",
    "centroid": "early gaps",
    "slope": "outer optima",
    "redraw": "far valleys",
    "nudge": "near valleys",
    "bound": "cusps",
    "line": "early gaps",
    "edge": "broken fronts",
    "leap": "early ends",
    "infeasible": "barriers",
    "mutation": "constrained, opaque",
    "pool mutation": "a tour",
    "pool crossover": "constrained, opaque",
}
PARTS = {
    **{name: (family, partial(without_move, name)) for name, family in MOVES.items()},
    "chords": ("smooth COCO", replace("_run.lookout.Lookout._find_chord_share", lambda *_: 0)),
    "scouts": ("rugged COCO", replace("_run.lookout.Lookout.find_scout_share", lambda *_: 0)),
    "probes": ("cusps", replace("_search.brood.find_probes", lambda *_: {})),
    "isolated points": ("early gaps", replace("archiver.isolation.MAX_OUTLIERS", 0)),
    "more targets early": ("early ends", replace("_search.targets._EARLY_TARGET_SHARE", TARGETS)),
    "the stall": ("far valleys", replace("_search.leads._LEAST_ADVANCE", -np.inf)),
    "the moves' floor": ("cusps", replace("_search.credit._LEAST_SHARE", 0)),
    "redraw's floor": ("far valleys", replace("_search.credit._LEAST_REDRAW_SHARE", FLOOR)),
    "the stones' floor": ("barriers", replace("_search.credit._LEAST_STONE_SHARE", FLOOR / 3)),
    "the last step to a margin": ("cusps", replace("_space.placement._LAST_STEP", 0)),
}
"""Each has its family, and a way to take it out."""


def score(part: str | None, family: str, problem: str, seed: int) -> float:
    _, generations, figure, _, is_opaque = FAMILIES[family]
    with nullcontext() if part is None else PARTS[part][1]():
        if figure == "coco":
            settings = 5, int(problem), 1 + seed % 5, 40 * generations
            return max(coco_runs.run("KCenterNSGA2", 40, *settings, seed)[-1, 1], 1e-5)
        contender = "KCenterNSGA2, vectors=False" if is_opaque else "KCenterNSGA2"
        front = pymoo_runs.run(contender, problem, generations, seed)
    value = float(getattr(reference(problem).score([front]), figure)[0])
    return min(value, WIDEST) if family == "broken fronts" else value


@cache
def measure(part: str | None, family: str, seeds: range, pool: Executor) -> Array:
    """Return the logarithms of the scores, with a row for each problem."""
    runs = (partial(score, part, family, problem) for problem in FAMILIES[family].problems)
    return np.log([list(pool.map(run, seeds)) for run in runs])


def compare(part: str, family: str, first: int, pool: Executor) -> tuple[float, float]:
    """Return the ratio without the part, and its standard error as a share."""
    seeds = range(first, first + FAMILIES[family].runs // len(FAMILIES[family].problems))
    logs = measure(part, family, seeds, pool) - measure(None, family, seeds, pool)
    return float(np.exp(logs.mean())), float(np.sqrt(logs.var(axis=1, ddof=1).mean() / logs.size))


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    args, gains = parser.parse_args(), {}
    table("Without a part, over with it", ["", "family", "there", "held out"], [])
    with ProcessPoolExecutor(args.jobs) as pool:
        for part in args.only:
            family = PARTS[part][0]
            # The moves for opaque variables take no part in the runs that are held out.
            families = [family] if FAMILIES[family].is_opaque else [family, "held out"]
            ratios = [compare(part, one, args.first_seed, pool) for one in families]
            print_row([part, family, *(f"{ratio:.2f} ±{error:.0%}" for ratio, error in ratios)])
            gains[part] = max(ratio for ratio, _ in ratios)
    print()
    idle = [part for part, gain in gains.items() if gain < LEAST_GAIN]
    target("every part earns 3%", f"not {', '.join(idle)}" if idle else "all do", not idle)


if __name__ == "__main__":
    main()
