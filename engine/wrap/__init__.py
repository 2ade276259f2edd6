"""Wrap: raster synthesis directly on a mesh."""
