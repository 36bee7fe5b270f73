"""The tables and figures of Adda, Dustmann and Stevens (2011)."""
