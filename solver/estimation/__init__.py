"""From measurements to a surface: the methods, calibration, bands and conflicts."""
