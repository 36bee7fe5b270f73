"""Numba kernels on plain arrays. Internal: read them freely, but their signatures may change."""
