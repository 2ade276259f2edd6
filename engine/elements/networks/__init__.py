"""Lay a tile whose lines run on over a mesh, and keep them connected."""
