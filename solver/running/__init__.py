"""What a method runs on: the run that it reports to, memory and cores."""
