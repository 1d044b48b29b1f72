name: Checks

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    # Debian, because .ci/run installs Chromium with apt, and Ubuntu has it only as a snap. --init reaps the processes
    # that the tests kill.
    container:
      image: python:3.11-bookworm
      options: --init --shm-size=1g
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the tests run earlier releases from the history
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run
