"""Swatchwork: surface texturing by example. Both a Python package and a Blender extension."""

__version__ = "0.1.0"


def register() -> None:
    """Add Swatchwork's operators, panels and properties to Blender."""
    from .addon import registration  # The pip package must import without bpy.

    registration.register()


def unregister() -> None:
    """Remove everything that `register` added."""
    from .addon import registration

    registration.unregister()
