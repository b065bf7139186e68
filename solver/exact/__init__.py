"""The exact Lax-Hopf solution: a sweep for the triangular diagram, and a search over fans for the others."""
