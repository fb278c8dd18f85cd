#!/usr/bin/env bash
# Builds the web page and tests it in Chromium, and lints its script and the release workflow.
# Needs $CELLWIRE, the peers' Python environment, and micromamba for the tools that Debian lacks.
set -euo pipefail
cd "$(dirname "$0")/.."

# Installs packages of conda-forge into a folder under target/, if that is not there yet.
conda() {
  local prefix=$PWD/target/$1
  shift
  [[ -d $prefix/bin ]] || micromamba create --quiet --yes --prefix "$prefix" --channel conda-forge "$@"
}

install_tools() {
  local packages=(chromium)
  command -v npm >/dev/null || packages+=(nodejs npm)
  .ci/packages.sh "${packages[@]}"
  npm ci --prefix web --no-audit --no-fund
}

build() {
  if rustup target add wasm32-unknown-unknown; then
    web/build.sh
  else
    conda conda-rust rust=1.96 rust-std-wasm32-unknown-unknown=1.96
    PATH=$PWD/target/conda-rust/bin:$PATH web/build.sh
  fi
}

install_tools &
build
wait $!

conda conda-lint actionlint shellcheck
PATH=$PWD/target/conda-lint/bin:$PATH actionlint
target/conda-lint/bin/shellcheck .ci/web.sh web/build.sh
cargo fmt --check --manifest-path web/pack/Cargo.toml
npm run --prefix web check
npm test --prefix web
