"""All that a run remembers. An adapter stores one `Run`, and translates for it."""
