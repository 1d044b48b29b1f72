"""The `dueline` command. It has no Python interface: use the packages `solver` and `worker`."""
