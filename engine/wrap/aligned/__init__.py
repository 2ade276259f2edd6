"""Buildings: unroll walls and roofs in world scale, and lay a tileable texture on them."""
