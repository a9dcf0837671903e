"""Breed many children, predict their values, and let the archiver choose whom to evaluate.

The `ledger` holds every evaluation. Each generation's `model` fits a `surrogate` to a part of it,
on the designs' `features`, by `kriging` or the user's `regressor`. It adds the best of a `search`
on that to the children, and takes the `batch` that best fills the front, as far as `trust` goes.
`screen` joins these. docs/expensive.md has the reasons.
"""
