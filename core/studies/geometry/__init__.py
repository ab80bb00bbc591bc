"""Areas' boundaries: in degrees, projected for maps, and at each level of detail."""
