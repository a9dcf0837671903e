"""How good the fronts are, beside the peers' on the same seeds."""
