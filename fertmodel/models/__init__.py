"""The models. Each offers `Params` and `solve`: `from fertmodel.models import timing`."""
