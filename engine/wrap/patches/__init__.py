"""Cover a curved surface patch by patch, each in a chart of its own."""
