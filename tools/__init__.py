"""Scripts that maintain the project. The Makefile runs them; the package does not use them."""
