"""What a lattice tells of the pieces of a bond or a grid, through the mean of all its tiles."""
