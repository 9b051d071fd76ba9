"""Seeded Part 21 files. The same arguments give the same bytes."""
