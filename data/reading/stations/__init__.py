"""Detector counts, cleaned into stations."""
