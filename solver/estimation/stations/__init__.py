"""What the stations say: their health, their speeds along the waves, their flows and the ramps between them."""
