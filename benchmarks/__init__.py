"""Speed and quality measurements; docs/benchmarks.md has the commands and the figures."""

import os

# So that one untimed call is enough to compile. `speed.startup` times the default.
os.environ.setdefault("PF_ARCHIVE_EAGER", "1")
