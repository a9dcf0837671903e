"""What `verbose=True` adds to a run with five objectives, beside what it adds to stock's."""

import contextlib
import io
from functools import partial

from pymoo.optimize import minimize

from benchmarks.problems.many import make_problem
from benchmarks.report import table, target
from benchmarks.runs.many_runs import make_algorithm
from benchmarks.speed.timing import duration, race

NAMES, GENERATIONS, LIMIT = ("NSGA-II", "KCenterNSGA2"), (50, 300), 1.3


def run(name: str, generations: int, verbose: bool) -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        arguments = make_problem("dtlz2-5"), make_algorithm(name, 5), ("n_gen", generations)
        minimize(*arguments, seed=1, verbose=verbose)


def main() -> None:
    rows, worst = [], 0.0
    for generations in GENERATIONS:
        for name in NAMES:
            times = race({shown: partial(run, name, generations, shown) for shown in (0, 1)}, 4)
            ratio = times[1] / times[0]
            rows.append([name, str(generations), duration(times[0]), f"{ratio:.2f}x"])
            worst = max(worst, ratio) if name == NAMES[1] else worst
    table("A run on DTLZ2", ["", "generations", "quiet", "verbose"], rows)
    print()
    target(f"KCenterNSGA2 at most {LIMIT}x as long", f"{worst:.2f}x", worst <= LIMIT)


if __name__ == "__main__":
    main()
