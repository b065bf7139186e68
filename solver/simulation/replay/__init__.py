"""A day replayed from its causes: a link transmission model, its fit to the measurements, and changes to it."""
