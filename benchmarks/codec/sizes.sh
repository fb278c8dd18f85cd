#!/usr/bin/env bash
# Prints each protocol's flash and RAM in bytes, for tests/firmware on a target such as thumbv7em-none-eabi.
# Usage: sizes.sh TARGET [CARGO_OPTION...]
set -euo pipefail
cd "$(dirname "$0")/../.."
target=${1:?give a target that rustup has installed, such as thumbv7em-none-eabi}
options=("${@:2}")
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target/outside}
library=$CARGO_TARGET_DIR/$target/release/libcellwire_firmware.a
linker=${LINKER:-$(rustc --print target-libdir)/../bin/rust-lld}

# Takes the protocol and a feature. Gives the bytes of code and constants that `relay` reaches.
flash() {
  PROTOCOLS=$1 cargo build --quiet --release --manifest-path tests/firmware/Cargo.toml --target "$target" \
    --features "${1:+cellwire/$1},$2" "${options[@]}"
  "$linker" -flavor gnu --gc-sections --entry relay --unresolved-symbols ignore-all "$library" -o "$library.elf"
  size "$library.elf" | awk 'NR == 2 { print $1 + $2 }'
}

symbol_size() {
  readelf --syms --wide "$library" | awk -v name="$1" '$8 == name { print $3 }'
}

cp Cargo.lock tests/firmware/
baseline=$(flash "" "")
printf '| Protocol | Flash, to decode | Flash, to decode and encode | `Decoder` | `Message` |\n|---|--:|--:|--:|--:|\n'
for id in $(basename --multiple --suffix .toml spec/specs/*.toml); do
  decode=$(flash "$id" "")
  both=$(flash "$id" encode)
  echo "| \`$id\` | $((decode - baseline)) | $((both - baseline)) |" \
    "$(symbol_size "decoder_of_${id//-/_}") | $(symbol_size "message_of_${id//-/_}") |"
done
echo "| One message converted, built and sent | | $(($(flash "" gateway) - baseline)) | | |"
