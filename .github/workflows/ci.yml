name: Test and publish

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    env:
      PCSR_CACHE_DIR: ${{ github.workspace }}/build/measurements
      PCSR_DATA_DIR: ${{ github.workspace }}/build/measurements
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - name: Download the measurements, which the tests never do
        run: |
          make .venv/has-test
          .venv/bin/python -c "from pcsr._soil.datasets import NAMES, dataset; [dataset(name).sample() for name in NAMES]"
      - run: bash .ci/run # The runner has conda, with which this installs PySR.

  julia-parity:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        pysr: ["1.5.10", "2.7.2"]
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: julia-actions/setup-julia@v3
        with:
          version: "1.11"
      - run: python -m pip install --constraint constraints.txt --editable ".[pysr,test]" pysr==${{ matrix.pysr }}
      - name: Install SymbolicRegression.jl
        run: python -c "import pysr"
      - run: python -m pytest tests/search/test_pysr_parity.py tests/search/test_pysr_command.py
        env:
          PCSR_REQUIRE_JULIA: "1"

  book:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - run: make book
        env:
          PCSR_LINK_PDF: "1"
      - name: Print the book with the runner's Chrome, into the site that links to it
        run: make pdf
      - uses: actions/upload-pages-artifact@v5
        with:
          path: build/html

  publish:
    if: github.ref == 'refs/heads/main' && github.event_name != 'pull_request'
    needs: [test, book]
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      id-token: write
      pages: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
