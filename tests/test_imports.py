"""The layout that docs/contributing.md describes."""

import ast
import graphlib
import importlib
import subprocess
import sys
from pathlib import Path

import pytest

import pf_archive

ROOT = Path(__file__).parents[1]
LAYERS = ["_choosing", "_space", "_trials", "_search", "_run", "_stored"]


def imports():
    """For each module of the source, those that it imports, also inside functions."""
    files = {
        ".".join(path.relative_to(base).with_suffix("").parts).removesuffix(".__init__"): path
        for base in (ROOT, ROOT / "integrations")
        for path in base.glob("pf_archive*/**/*.py")
    }
    graph = {module: set() for module in files}
    for module, path in files.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module in files:
                named = (f"{node.module}.{alias.name}" for alias in node.names)
                graph[module] |= {name if name in files else node.module for name in named}
            elif isinstance(node, ast.Import):
                graph[module] |= {alias.name for alias in node.names} & files.keys()
    return graph


def test_there_is_no_import_cycle():
    graph = imports()
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph) > 50


def list_crossings():
    """Each import from outside a private package: who imports, that package, and its part."""
    for module, used in imports().items():
        for name in used:
            _, package, part, *_ = *name.split("."), None, None
            if package in LAYERS and module.split(".")[:2] != ["pf_archive", package]:
                yield module, package, part


def test_every_private_package_is_a_layer():
    assert {path.parent.name for path in ROOT.glob("pf_archive/_*/__init__.py")} == set(LAYERS)


def test_a_private_package_imports_only_those_before_it():
    for module, package, _ in list_crossings():
        own = [*module.split("."), None][1]
        assert own not in LAYERS or LAYERS.index(package) < LAYERS.index(own), module


@pytest.mark.parametrize("layer", LAYERS)
def test_a_private_package_offers_just_what_others_use(layer):
    used = {part for _, package, part in list_crossings() if package == layer and part}
    offered = importlib.import_module(f"pf_archive.{layer}").__all__
    folder = ROOT / "pf_archive" / layer
    assert used == set(offered) & {path.stem for path in folder.iterdir()}


def test_only_the_dispatch_reaches_the_certified_kernels():
    many = "pf_archive._choosing.many"
    users = {m for m, used in imports().items() if any(name.startswith(many) for name in used)}
    assert {module for module in users if not module.startswith(many)} == {
        "pf_archive._choosing.dispatch.certified"
    }


def test_a_worker_loads_neither_numba_nor_the_search():
    code = "import sys, pf_archive._run.worker.tasks; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "pf_archive._run.worker.shipment" in loaded
    assert {"numba", "scipy", "pf_archive._search"}.isdisjoint(loaded)


def test_public_names_and_modules_load_on_first_use():
    assert set(pf_archive.__all__) <= set(dir(pf_archive))
    assert all(getattr(pf_archive, name).__name__ == name for name in pf_archive.__all__)
    code = "import pf_archive; pf_archive.archiver.Archiver"
    subprocess.run([sys.executable, "-c", code], check=True)
    with pytest.raises(AttributeError, match="no attribute 'clustre'"):
        pf_archive.clustre  # noqa: B018
