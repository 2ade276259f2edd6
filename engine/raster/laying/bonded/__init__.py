"""Pieces whose places a lattice gives: bricks in a bond, tiles in a grid, and weaves."""
