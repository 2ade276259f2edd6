"""Files that the engine reads and writes: SVG, saved endless textures and map names."""
