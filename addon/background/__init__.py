"""Run a job's task while Blender goes on."""
