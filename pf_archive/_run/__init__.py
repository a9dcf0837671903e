"""All that a run remembers. An adapter stores one `run.Run`, and calls its `ask` and `tell`."""
