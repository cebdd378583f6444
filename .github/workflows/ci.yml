# This workflow has not been run on GitHub yet. The script that it calls has, on Debian.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      # A fixed version, since each new clippy has new warnings.
      - run: rustup default 1.95
      - run: .ci/run
