"""Keep a lattice in step over a whole surface."""
