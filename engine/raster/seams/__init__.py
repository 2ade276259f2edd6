"""Hide one patch's seam: cost it, cut it, bend it, level its tone and feather it."""
