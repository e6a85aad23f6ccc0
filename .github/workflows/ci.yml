name: CI
on: [push, pull_request]
jobs:
  ci:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with: { fetch-depth: 0 }
      - uses: actions/setup-python@v5
        with:
          # All go on the path. The last is the default, which runs everything; `make test-python` uses the others.
          python-version: |
            3.15
            3.14
            3.11
      - run: bash .ci/run
