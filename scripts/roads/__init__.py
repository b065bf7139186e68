"""The parts of ``simulate_roads.py``: layouts, SUMO's inputs, its run, and the measuring of its traffic."""
