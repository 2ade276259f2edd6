"""The result as a source map, and its replay on any map of the swatch."""
