#!/usr/bin/env bash
# Builds the web page as target/cellwire.html. Needs Rust with the target wasm32-unknown-unknown.
set -euo pipefail
cd "$(dirname "$0")/.."
target=wasm32-unknown-unknown
builds=${CARGO_TARGET_DIR:-target}

if [[ ! -d $(rustc --print target-libdir --target $target) ]]; then
  echo "error: Rust cannot build WebAssembly yet. Run: rustup target add $target" >&2
  exit 1
fi

# The packer is built meanwhile, because the engine's build ends on one core.
pack=(--locked --manifest-path web/pack/Cargo.toml --target-dir "$builds/pack")
cargo build --quiet "${pack[@]}" &

# Panic messages name source files, and should not give away the builder's home folder.
flags=(-Ctarget-feature=+simd128 "--remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}=cargo")
CARGO_ENCODED_RUSTFLAGS=$(IFS=$'\x1f' && echo "${flags[*]}") \
  cargo rustc --locked --package cellwire-web --crate-type cdylib --profile web --target $target --target-dir "$builds"

wait $!
mkdir -p target
cargo run --quiet "${pack[@]}" -- "$builds/$target/web/cellwire_web.wasm" target/cellwire.html
