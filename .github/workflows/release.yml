# Builds the program for each platform on a tag such as v0.2.0, and attaches it to a draft release.
# This workflow has not been run on GitHub yet, and the program has never been built on macOS or Windows.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The older Ubuntu gives a binary that also runs with an older C library.
          - { os: ubuntu-22.04, platform: linux-x86_64, binary: elbowroom }
          - { os: macos-15, platform: macos-arm64, binary: elbowroom }
          - { os: windows-2025, platform: windows-x86_64, binary: elbowroom.exe }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: rustup default 1.95
      - run: cargo build --release --locked
      - name: Run a scene
        run: target/release/${{ matrix.binary }} run bottleneck --backend cpu
      - name: Pack
        run: |
          folder="elbowroom-$GITHUB_REF_NAME-${{ matrix.platform }}"
          mkdir "$folder"
          cp -R target/release/${{ matrix.binary }} README.md LICENSE-APACHE LICENSE-MIT docs scenes "$folder"
          tar -czf "$folder.tar.gz" "$folder"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: elbowroom-*.tar.gz
          if-no-files-found: error

  publish:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes elbowroom-*.tar.gz
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
