"""Map sets as libraries ship them, and as game engines want them."""
