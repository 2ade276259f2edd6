"""Raster synthesis: the patch search, seams, analysis, the methods and source maps."""
