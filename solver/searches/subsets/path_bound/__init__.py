"""The path bound: a relaxation in which jobs may repeat, tightened round by round."""
