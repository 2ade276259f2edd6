"""What repeats in a swatch: its lattice, its waves and its courses."""
