"""Planning again, trials and promises for a plant with routes."""
