"""What a camera sees of a surface: its page, its hidden parts and its outlines."""
