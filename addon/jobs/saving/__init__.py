"""Write results and swatches to files."""
