"""The layout that docs/contributing.md describes."""

import ast
import graphlib
from pathlib import Path

ROOT = Path(__file__).parents[1]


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
    return graph


def test_there_is_no_import_cycle():
    graph = imports()
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph) > 50


def test_only_the_dispatch_reaches_the_certified_kernels():
    users = {m for m, used in imports().items() if any("._many" in name for name in used)}
    assert {module for module in users if "._many" not in module} == {
        "pf_archive._dispatch.certified"
    }


def test_the_adapters_use_only_the_public_names_and_the_host():
    used = {name for module, used in imports().items() if "archive_" in module for name in used}
    assert {name for name in used if "archive_" not in name} == {"pf_archive", "pf_archive._host"}
