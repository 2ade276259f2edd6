"""Make UVs for a mesh that has none fit to hold an image."""
