"""Swatchwork: surface texturing by example. Both a Python package and a Blender extension."""

__version__ = "0.1.0"


def register() -> None:
    """Add Swatchwork's operators, panels, properties and command to Blender."""
    from .addon import api  # The pip package must import without bpy.
    from .cli import blender_command

    api.ensure_registered()
    blender_command.register()


def unregister() -> None:
    """Remove everything that `register` added."""
    from .addon import registration
    from .cli import blender_command

    blender_command.unregister()
    registration.unregister()
