"""Local search, which finds good sequences and proves nothing."""
