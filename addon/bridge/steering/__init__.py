"""Read what steers a pattern on a surface: direction, density and size."""
