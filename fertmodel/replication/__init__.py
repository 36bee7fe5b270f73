"""Each paper's tables and figures beside ours, and the ledger of what reproduces."""

from fertmodel.replication.run import exhibit, ledger, replicate

__all__ = ["exhibit", "ledger", "replicate"]
