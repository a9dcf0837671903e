"""Breeding around a front's isolated points and extremes."""

from pf_archive.intensification.engine import Intensifier, Order, Report, _Brood

__all__ = ["Intensifier", "Order", "Report", "_Brood"]
