"""Counts the tuned constants of the search.

A constant is a name at the top of a module that holds numbers. The search is all that decides which
children are evaluated. The statistics of a noisy run are counted apart. A half or a double in a
formula has no name, and does not count. Nor do the published rates of CMA-ES.
"""

import ast
from pathlib import Path

from benchmarks.report import table, target

PACKAGE = Path(__file__).parents[2] / "pf_archive"
NOISE = sorted(PACKAGE.glob("_search/noise/*.py"))
SEARCH = [
    *sorted(set(PACKAGE.glob("_search/**/*.py")) - set(NOISE)),
    *(PACKAGE / name for name in ("_run/lookout.py", "_space/margins.py", "_space/placement.py")),
]
MOST = 90
LIMITS = {
    *("_TRIES", "_SHORT_TRIES", "_PATIENCE", "_MOST_DROPPED", "_MOST_REPEATS"),
    *("_TURNS", "_MOST_DRAWS", "_DRAWS_A_ROUND", "_MOST_PORTIONS"),
    *("_MOST_COLUMNS", "MOST_VARIABLES", "MOST_FAMILIES", "WEIGHT_COUNT", "_WIDEST_GAP"),
    *("_LEAST_VARIANCE", "_LEAST_REACH", "_MOST_REACH", "_LEAST_MARGIN", "_NARROW_MARGIN"),
    *("_ROUNDING_ERROR", "_NUDGE_FACTOR", "_LEAST_LOG_WEIGHTS", "_LOG_INVERSE_LENGTH_LIMITS"),
}
"""These were not tuned. They end a loop of tries, bound the memory, or guard the arithmetic."""


def list_constants(path: Path) -> list[str]:
    names = []
    for statement in ast.parse(path.read_text(encoding="utf-8")).body:
        if isinstance(statement, ast.Assign):
            values = [getattr(node, "value", None) for node in ast.walk(statement.value)]
            if any(type(value) in (int, float) for value in values):
                targets = ast.walk(statement.targets[0])
                names += [node.id for node in targets if isinstance(node, ast.Name)]
    return names


def main() -> None:
    found = {path: list_constants(path) for path in SEARCH}
    tuned = {path: [name for name in names if name not in LIMITS] for path, names in found.items()}
    rows = [[str(path.relative_to(PACKAGE)), ", ".join(names)] for path, names in tuned.items()]
    table("Tuned constants", ["file", "names"], [row for row in rows if row[1]])
    count, named = sum(map(len, tuned.values())), sum(map(len, found.values()))
    noise = sum(len(list_constants(path)) for path in NOISE)
    print(f"\nThere are also {named - count} limits, and {noise} constants for noise.\n")
    target(f"at most {MOST} tuned constants", str(count), count <= MOST)


if __name__ == "__main__":
    main()
