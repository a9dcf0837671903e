"""With ``workers=``: each worker that finishes gets its next design at once.

`workers` is the evaluator. Its `pool` waits for results, and keeps the time limit. The evaluations
run in `processes` of our own, or on the user's `executor`, and `shipper` sends them the function.
What runs inside a worker is in `worker`, beside this package.
"""
