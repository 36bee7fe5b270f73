"""The exhibits of Kennes and Knowles (2012)."""
