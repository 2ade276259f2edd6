"""The bundled swatches."""
