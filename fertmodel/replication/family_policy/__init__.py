"""The exhibits of Zhou (2022), chapter 1."""
