"""The exact Lax-Hopf solution: X(t, n) by a sweep or from fans, and N(t, x) in ``counts``."""
