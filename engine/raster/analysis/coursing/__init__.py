"""Lines that run right across a swatch: courses, their joints, boards and ribs."""
