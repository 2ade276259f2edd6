"""Heap a pile up anew from its whole pieces, which are jostled into place one by one."""
