"""The search itself: sets of jobs as labels, extended layer by layer."""
