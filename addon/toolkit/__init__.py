"""Small helpers over bpy that know nothing of Swatchwork."""
