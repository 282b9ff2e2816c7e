"""Particles, the vertex table and decay widths."""
