"""Scenarios, the traffic or the replay that they start from, and their outcome."""
