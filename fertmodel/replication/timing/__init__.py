"""The exhibits of Díaz Casanueva (2026)."""
