"""The exhibits of Cruces and Rodríguez-Román (2023)."""
