"""The truth about every batch, kept in Redis. Only this package knows the keys; docs/architecture.md lists them."""
