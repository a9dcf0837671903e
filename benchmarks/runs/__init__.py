"""One seeded run of each contender, in each framework."""
