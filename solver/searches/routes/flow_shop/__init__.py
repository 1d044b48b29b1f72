"""The search for a flow shop in which all machines keep one sequence of the jobs."""
