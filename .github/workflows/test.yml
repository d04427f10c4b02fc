# The README's test command on each system that students use. run.py installs what it needs.
name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    name: ${{ matrix.os }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        # Each image comes with Chrome. The browser tests fail without it, as GitHub sets CI=true.
        include:
          - os: ubuntu-latest
            python: "3.11"
            chrome: google-chrome
          - os: windows-latest
            python: "3.13"
            chrome: C:\Program Files\Google\Chrome\Application\chrome.exe
          - os: macos-latest
            python: "3.13"
            chrome: /Applications/Google Chrome.app/Contents/MacOS/Google Chrome
    env:
      MCTEACH_CHROMIUM: ${{ matrix.chrome }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python run.py test
      - run: python run.py lint
        if: ${{ !cancelled() && runner.os == 'Linux' }}
