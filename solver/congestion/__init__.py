"""Bottlenecks and their queues, read from a field of Edie's cells."""
