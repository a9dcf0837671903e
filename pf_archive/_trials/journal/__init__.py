"""Every event passes through a journal. With ``journal=`` that has a file, in a documented format.

`journal` is what a run calls. `records` has designs and outcomes in terms that need no framework,
and `lines`, `values` and `options` write events as JSON. `file` locks and appends, `reading` reads,
and `signals` notices a stop from outside.
"""
