"""The exhibits of Seshadri and Zhou (Zhou 2022, chapter 2)."""
