"""Scenarios, the traffic that they start from, and their outcome."""
