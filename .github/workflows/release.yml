# Builds the page and the command. For a tag, it attaches them to a draft release.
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
  page:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - name: Check that the tag is the version
        if: github.ref_type == 'tag'
        run: test "$GITHUB_REF_NAME" = "v$(cargo pkgid --package cellwire-cli | sed 's/.*[@#]//')"
      - run: rustup target add wasm32-unknown-unknown
      - run: web/build.sh
      - uses: actions/upload-artifact@v4
        with:
          name: page
          path: target/cellwire.html
          if-no-files-found: error

  command:
    strategy:
      fail-fast: false
      matrix:
        # The Linux builds use an older system, because they need a glibc at least as new as its own.
        include:
          - { runner: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-22.04, target: aarch64-unknown-linux-gnu, cross: aarch64-linux-gnu }
          - { runner: ubuntu-22.04, target: armv7-unknown-linux-gnueabihf, cross: arm-linux-gnueabihf }
          - { runner: windows-latest, target: x86_64-pc-windows-msvc }
          - { runner: macos-latest, target: aarch64-apple-darwin }
          - { runner: macos-latest, target: x86_64-apple-darwin }
    runs-on: ${{ matrix.runner }}
    env:
      TARGET: ${{ matrix.target }}
      CROSS: ${{ matrix.cross }}
      CARGO_PROFILE_RELEASE_STRIP: "true"
      CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER: aarch64-linux-gnu-gcc
      CARGO_TARGET_ARMV7_UNKNOWN_LINUX_GNUEABIHF_LINKER: arm-linux-gnueabihf-gcc
      # The command then needs no Visual C++ runtime beside it.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -Ctarget-feature=+crt-static
    steps:
      - name: Keep the line ends that the repository has
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - name: Install the cross compiler and an emulator
        if: matrix.cross
        run: sudo apt-get update && sudo apt-get install --yes "gcc-$CROSS" qemu-user
      - run: rustup target add "$TARGET"
      - run: cargo build --release --locked --package cellwire-cli --target "$TARGET"
      - name: Try the command
        run: |
          command=("target/$TARGET/release/cellwire")
          if [[ -n $CROSS ]]; then command=("qemu-${CROSS%%-*}" -L "/usr/$CROSS" "${command[0]}"); fi
          "${command[@]}" validate examples/battery.log
          # These need the default features, `parquet` and `live`.
          "${command[@]}" decode examples/battery.log --format parquet --output target/values.parquet
          "${command[@]}" monitor --help
      - name: Pack it with its licences
        run: |
          name=cellwire-$TARGET
          mkdir "$name" dist
          cp README.md LICENSE-MIT LICENSE-APACHE "$name"
          if [[ $RUNNER_OS == Windows ]]; then
            cp "target/$TARGET/release/cellwire.exe" "$name"
            7z a "dist/$name.zip" "$name"
          else
            cp "target/$TARGET/release/cellwire" "$name"
            tar -czf "dist/$name.tar.gz" "$name"
          fi
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist/*
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: [page, command]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum cellwire* >SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes cellwire* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
