"""What a planner asks of a plan in use: the next plan, what changed, and a date to promise."""
