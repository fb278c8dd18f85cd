#!/usr/bin/env bash
# Prints the flash and the static RAM, in bytes, of some programs on a Cortex-M4. It fails if reading a Pylontech's
# limits takes 2 KiB, or if a program needs anything of a C library but memcpy and memset.
set -euo pipefail
cd "$(dirname "$0")/../.."
cellwire=${CELLWIRE:-target/release/cellwire}
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
for id in mg-master-hv-j1939 nmea2000 pylontech-lv; do
  "$cellwire" export -p "$id" -o "$folder/${id//-/_}.h"
done

row() {
  arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -Os -ffreestanding -nostdlib -ffunction-sections -fdata-sections \
    -Wl,--gc-sections,--entry=program,--unresolved-symbols=ignore-all,--emit-relocs \
    -I"$folder" -D"$1" benchmarks/c/sizes.c -o "$folder/program"
  if arm-none-eabi-nm --undefined-only "$folder/program" | grep -vwE 'receive|transmit|clock_ms|act|memcpy|memset'; then
    echo "$1 needs the functions above" >&2
    exit 1
  fi
  read -r flash ram < <(arm-none-eabi-size "$folder/program" | awk 'NR == 2 { print $1 + $2, $2 + $3 }')
  echo "| $2 | $flash | $ram |"
}

printf '| Program | Flash | Static RAM |\n|---|--:|--:|\n'
row PYLONTECH_DECODE 'Decodes every message of `pylontech-lv`'
row PYLONTECH_LIMITS 'Reads both safe limits of `pylontech-lv`'
((flash < 2048))
row PYLONTECH_PRESENT 'Presents a status as `pylontech-lv`'
row GATEWAY 'Presents an `mg-master-hv-j1939` battery as `pylontech-lv`'
row NMEA2000_DECODE 'Decodes every message of `nmea2000`, with its transports'
