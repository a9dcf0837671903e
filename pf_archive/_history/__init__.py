"""A run's memory: choosing from it, and thinning it."""
