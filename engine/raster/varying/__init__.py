"""Keep the copies of a small swatch from being known as copies."""
