"""The search for weights, release dates, changeovers and links: over sets of jobs. See docs/methods.md."""
