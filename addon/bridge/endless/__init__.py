"""Endless textures as plain shader nodes, which render without the add-on, and as images for export."""
