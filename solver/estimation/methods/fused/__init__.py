"""The fused method. ``mixture`` puts its parts together."""
