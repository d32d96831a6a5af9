# Builds and tests a release for each system. This workflow has never been run.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  linux:
    # Debian, because the tests need its Chromium, and a package built there suits later systems too.
    runs-on: ubuntu-latest
    container: rust:1-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: apt-get update -qq && apt-get install -y -qq python3-pip python3-venv
      - run: .ci/run
      - run: scripts/build-deb
      - uses: actions/upload-artifact@v4
        with:
          name: linux
          path: target/*.deb

  others:
    strategy:
      fail-fast: false
      matrix:
        system: [macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup update stable
      # The other tests need X11 or Linux's camera driver.
      - run: cargo test --locked --features internals --lib --test crowd --test markers --test models
      - run: cargo run --release --locked -- demo --headless --seconds 3
      - run: |
          mkdir crowdtable
          cp -r README.md LICENSE docs crowdtable
          cp target/release/crowdtable.exe crowdtable 2>/dev/null || cp target/release/crowdtable crowdtable
          tar -czf crowdtable-${{ runner.os }}.tar.gz crowdtable
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ runner.os }}
          path: crowdtable-*.tar.gz

  draft:
    if: github.ref_type == 'tag'
    needs: [linux, others]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --generate-notes ./*
        env:
          GH_TOKEN: ${{ github.token }}
