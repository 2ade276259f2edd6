"""What repeats in a swatch: its lattice and its waves."""
