"""Meshes: walking on them, direction fields, shading and UV atlases."""
