"""Give each state of the kernels a numba cache of its own.

Numba notices a change to a kernel's file but not to a helper in another file, and it does not
recompile cached kernels when bounds checks are switched on.
"""

import hashlib
import os
from pathlib import Path

ROOT = Path(__file__).parent

digest = hashlib.sha256(os.environ.get("NUMBA_BOUNDSCHECK", "").encode())
for path in sorted((ROOT / "pf_archive" / "_solver").glob("*.py")):
    digest.update(path.read_bytes())
os.environ["NUMBA_CACHE_DIR"] = str(ROOT / ".cache" / "numba" / digest.hexdigest()[:16])
os.environ["MPLBACKEND"] = "Agg"
