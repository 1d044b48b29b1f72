"""The first page: jobs in, a look at how they were understood, and Solve."""
