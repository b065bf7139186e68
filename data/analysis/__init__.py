"""A study to results: settings, the split, the reconstruction, scores, sweeps and what-if."""
