"""Every example, and every Python block of the README and the docs, runs."""

import importlib
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXPECTED = {
    "car_side_impact.py": "no 6 designs can cover",
    "dask_islands.py": "that the islands found",
    "expensive_tuning.py": "90 models were trained",
    "five_options.py": "one of these five",
    "knapsack_deap.py": "non-dominated packings",
    "laboratory.py": "Day 5: 23 results",
    "long_run.py": "The journal holds 124 designs",
    "mixed_design_pymoo.py": "Every fifth of our shelves",
    "model_families.py": "kinds of model",
    "noisy_clinic.py": "promises are off by",
    "nsga2_deap.py": "selKCenter",
    "nsga2_pymoo.py": "KCenterSurvival",
    "tuning_optuna.py": "of 100 trials are on the front",
    "tuning_shortlist.py": "diverged, and was left out",
    "welded_beam_pymoo.py": "feasible non-dominated designs",
}


def blocks(page, language):
    return re.findall(f"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def run(script, folder):
    result = subprocess.run([sys.executable, script], cwd=folder, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_example(example, tmp_path):
    output = run(example, tmp_path)
    assert EXPECTED[example.name] in output
    if example.name.startswith("nsga2"):
        stock, *ours = (float(line.split()[-3]) for line in output.splitlines()[1:])
        assert max(ours) < stock
    if example.name.startswith("noisy"):
        stock, ours = map(int, re.findall(r"off by (\d+)%", output))
        assert ours < stock / 3
    if example.name.startswith("welded"):
        stock, ours = (float(line.split()[-2]) for line in output.splitlines()[2:4])
        assert ours < stock


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_blocks(page, tmp_path):
    """A page is one program. A comment after a print is what it must print."""
    code, script = "\n".join(blocks(page, "python")), tmp_path / "page.py"
    script.write_text(code, encoding="utf-8")
    printed = run(script, tmp_path).splitlines()
    for promised in re.findall(r"^print\(.*\)  # (.*)$", code, re.M):
        assert promised in printed


@pytest.mark.parametrize(
    "name",
    [
        "pf_archive",
        "pf_archive.plot",
        "pf_archive.rules",
        "pf_archive_pymoo",
        "pf_archive_deap",
        "pf_archive_optuna",
    ],
)
def test_the_reference_has_every_public_name(name):
    """Sphinx takes a module's `__all__`, and passes over whatever has no docstring."""
    assert f".. automodule:: {name}\n" in (ROOT / "docs" / "reference.rst").read_text()
    module = importlib.import_module(name)
    assert [one for one in module.__all__ if not getattr(module, one).__doc__] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_and_commands_name_what_exists(page):
    text, makefile = page.read_text(encoding="utf-8"), (ROOT / "Makefile").read_text()
    for link in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / link).exists()
    for name in re.findall(r"-m benchmarks (\w+\.\w+)", text):
        assert (ROOT / "benchmarks" / f"{name.replace('.', '/')}.py").exists()
    for command in "".join(blocks(page, "sh")).splitlines():
        for goal in re.findall(r"^make (\S+)", command):
            assert f"\n{goal}:" in makefile
        for script in re.findall(r"examples/\S+", command):
            assert (ROOT / script).exists()
