"""Find the view of a snapshot in which its surface is square-on and straight."""
