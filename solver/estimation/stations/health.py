"""Faults of stations."""

FAULTS = ("dead", "stuck", "imputed", "speed bias", "count bias", "misplaced", "clock")
