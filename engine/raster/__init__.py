"""Raster synthesis. A swatch passes through analysis, sources, methods with joining, and replay."""
