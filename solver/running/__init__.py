"""What a method runs on: the run that it reports to, compiled kernels, memory and cores."""
