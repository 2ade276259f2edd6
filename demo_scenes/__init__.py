"""Scripts that make the bundled swatches, and build and render the example scenes."""

from ..cli.main import load_image_library

load_image_library()
