"""Draw on the page stroke by stroke, as a hand does: shade in bundles of arcs, and contours in a few sweeps."""
