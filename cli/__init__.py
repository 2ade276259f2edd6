"""The command line, and image files outside Blender."""
