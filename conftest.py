"""Settings for the tests and for the doctests in the source."""

import os

os.environ["MPLBACKEND"] = "Agg"
