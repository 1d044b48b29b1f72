"""Which row is the header, and what each of its titles claims."""
