"""The problems, their results, working time, and the functions that turn decisions into times and costs."""
