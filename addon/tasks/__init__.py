"""The heavy part of each job. It never touches Blender, so it can run in a worker process."""
