"""Everything that touches Blender. Scripts use `api`."""
