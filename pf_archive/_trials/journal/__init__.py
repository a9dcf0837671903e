"""With ``journal=``: the file that holds a run's evaluations. docs/journal_format.md describes it.

`records` has what a journal holds, and `lines` and `values` how that is written as JSON. `file`
locks and appends, `contents` reads, and `journal` is what a run calls.
"""
