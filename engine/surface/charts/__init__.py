"""Lay a whole surface flat in charts that follow its direction field."""
