"""A sampler for Optuna's studies of several objectives, and their results as a table."""

from pf_archive import _checks

_checks.require("optuna", extra="optuna", user=__name__)

from pf_archive_optuna.frames import to_frame
from pf_archive_optuna.sampler import KCenterSampler

__all__ = ["KCenterSampler", "to_frame"]
