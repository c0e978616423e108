name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: true

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    # The tests compare rasterlens with Debian 12's GDAL, xarray, PostgreSQL and browsers. They install those packages
    # themselves when they run as root, which they do in this container.
    container:
      image: node:20-bookworm
      options: --init --shm-size=2g
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      # The checkout belongs to the runner's user and not to root, and the package test runs git in it.
      - run: git config --system --add safe.directory "$GITHUB_WORKSPACE"
      # The notebook's tests install JupyterLab from conda-forge.
      - uses: mamba-org/setup-micromamba@v2
      # The corpus is kept outside the repository, so the corpus check prints that it was not run.
      - run: .ci/run
        env:
          # The runner's own HOME does not belong to root, which some programs refuse.
          HOME: /root
