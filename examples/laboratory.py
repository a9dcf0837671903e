"""A laboratory looks for a coating that is cheap and lasts, with six experiments a day.

`python laboratory.py plan` is the day's only command. It reads what has been entered in
experiments.xlsx, and adds the next designs to it. Without an argument, this script plays five such
days in a temporary folder, each in a new process, and stands in for the laboratory.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
from pymoo.core.problem import Problem
from pymoo.core.variable import Choice, Integer, Real

from pf_archive import read_journal, shortlist
from pf_archive_pymoo import KCenterNSGA2, from_frame, to_frame

SHEET, JOURNAL, NAMES = "experiments.xlsx", "lab.jsonl", ["cost", "wear"]
VARIABLES = {
    "heat": Real(bounds=(80, 200)),
    "coats": Integer(bounds=(1, 6)),
    "resin": Choice(options=["epoxy", "acrylic"]),
}


def plan() -> None:
    problem = Problem(vars=VARIABLES, n_obj=2)
    algorithm = KCenterNSGA2(6, screen=True, journal=JOURNAL).setup(problem, seed=1)
    earlier = []
    if Path(SHEET).exists():
        algorithm.tell(from_frame(SHEET, problem, NAMES))
        earlier = [pd.read_excel(SHEET)]
    new = to_frame(algorithm.ask(), problem, objectives=NAMES)
    pd.concat([*earlier, new]).to_excel(SHEET, index=False)
    algorithm.finalize()


def work(sheet: Path, day: int) -> None:
    """The oven takes whole degrees, the last sample is late, and one number is mistyped."""
    table = pd.read_excel(sheet)
    heat, is_epoxy = table["heat"].round(), table["resin"] == "epoxy"
    cost = (table["coats"] * (2 + is_epoxy) + heat / 50).round(2)
    wear = ((1 + ((heat - 150) / 60) ** 2) * (9 - 3 * is_epoxy) / table["coats"]).round(2)
    table = table.assign(heat=heat, cost=cost, wear=wear)
    table.loc[table.index[-1], NAMES] = None
    if day == 1:
        table.loc[0, "wear"] = -79
    table.to_excel(sheet, index=False)


def play() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for day in range(1, 6):
            subprocess.run(
                [sys.executable, Path(__file__).resolve(), "plan"], cwd=folder, check=True
            )
            results = read_journal(Path(folder, JOURNAL), objectives=NAMES)
            print(
                f"Day {day}: {len(results)} results, and the least wear is {results['wear'].min()}"
            )
            work(Path(folder, SHEET), day)
    print("The typo has been corrected. These are the options so far:")
    print(shortlist(results, 4, objectives=NAMES))


if __name__ == "__main__":
    plan() if sys.argv[1:] == ["plan"] else play()
