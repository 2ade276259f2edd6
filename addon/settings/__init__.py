"""Each job's settings, declared once."""
