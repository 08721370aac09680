# docs/contributing.md lists the variables and secrets that this needs.
name: Release

on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+"]

permissions:
  contents: read

env:
  TAG: ${{ github.ref_name }}
  REPOSITORY: ${{ vars.REGISTRY }}/${{ vars.REGISTRY_PATH }}

jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 24
      - run: make release-pack

  ci:
    needs: check
    uses: ./.github/workflows/ci.yaml

  publish:
    needs: ci
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    permissions:
      contents: read
      packages: write
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 24
          registry-url: ${{ vars.NPM_REGISTRY }}
      # The scripts of the dependencies run here, before any credential is at hand.
      - run: make build
      - uses: docker/setup-qemu-action@v4
      - uses: docker/setup-buildx-action@v4
      # Helm uses this login too.
      - uses: docker/login-action@v4
        with:
          registry: ${{ vars.REGISTRY }}
          username: ${{ vars.REGISTRY_USER || github.actor }}
          password: ${{ secrets.REGISTRY_PASSWORD || github.token }}
      - run: make release-publish
        env:
          NODE_AUTH_TOKEN: ${{ secrets.NPM_TOKEN }}
