"""The truth about every batch, kept in Redis. docs/architecture.md lists the keys."""
