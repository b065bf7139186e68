"""Probe fixes, cleaned into tracks along one road."""
