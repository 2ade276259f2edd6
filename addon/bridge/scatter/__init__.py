"""Grow's rules for props: reading them, the nodes that act live, painting, and real objects."""
