"""Lists the benchmarks, or runs one, or all of a folder: python -m benchmarks speed.solver"""

import argparse
import ast
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).parent


def commands() -> dict[str, str]:
    """Each name, and the first line of its docstring. Reading them needs no extra."""
    texts = {path: path.read_text(encoding="utf-8") for path in sorted(FOLDER.glob("*/*.py"))}
    return {
        f"{path.parent.name}.{path.stem}": ast.get_docstring(ast.parse(text)).splitlines()[0]
        for path, text in texts.items()
        if '__name__ == "__main__"' in text
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("name", nargs="?", help="a benchmark, or a folder of them")
    parser.add_argument("options", nargs=argparse.REMAINDER, help="passed on to each")
    args, known = parser.parse_args(), commands()
    if args.name is None:
        print("\n".join(f"{name:<25}{summary}" for name, summary in known.items()))
        return
    chosen = [name for name in known if args.name in (name, name.partition(".")[0])]
    if not chosen:
        parser.error(f"no benchmark is called {args.name!r}; give no name to list them")
    # One at a time, and each in a process of its own, so that none disturbs another's timing.
    for name in chosen:
        print(f"\n# {name}", flush=True)
        command = [sys.executable, "-m", f"benchmarks.{name}", *args.options]
        if code := subprocess.run(command, cwd=FOLDER.parent).returncode:
            sys.exit(code)


if __name__ == "__main__":
    main()
