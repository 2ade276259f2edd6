"""Lay bricks, setts and boards on a curved surface course by course, as a mason does."""
