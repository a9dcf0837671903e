"""The test problems, and their reference fronts."""
