"""Screening breeds many candidates, predicts their values, and chooses whom to evaluate.

`screen` is the way in. For each batch it builds a `model`, which fits a `surrogate` to the
`outputs` of some evaluations, by a `gaussian_process` or by the user's `regressor`. A `search` on
the surrogate adds more candidates. The model then takes the `batch` that best fills the front, as
far as `trust` in it goes. docs/screening.md has the steps.
"""
