"""Rules for props on a landscape. They choose among grown elements and turn them, and never move one."""
