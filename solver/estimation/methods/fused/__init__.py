"""The fused method. ``fusion`` puts its parts together."""
