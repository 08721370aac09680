name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  test:
    name: make ${{ matrix.target }}
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        # The first answers in minutes, and the second runs every test.
        target: [test-quick, test, audit]
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 24
      # Go compiles the tools that the tests use.
      - uses: actions/setup-go@v6
        with:
          go-version: stable
          cache: false
      # The tests install their servers with apt, and start them in a network namespace.
      - run: sudo --preserve-env=CI env "PATH=$PATH" make ${{ matrix.target }}
      - uses: actions/upload-artifact@v7
        if: failure() && matrix.target == 'test'
        with:
          name: reports
          path: .reports/
          include-hidden-files: true
