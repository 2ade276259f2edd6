"""From a photograph to a clean swatch."""
