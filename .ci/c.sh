#!/usr/bin/env bash
# Checks the C headers, as docs/c.md describes. $CELLWIRE is the command under test.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
export CELLWIRE=${CELLWIRE:-$root/target/debug/cellwire-under-test}
# gcc brings its sanitizers' libraries with it, and g++ the C library's headers.
.ci/packages.sh gcc g++ clang gcc-arm-none-eabi gcc-avr avr-libc arduino-core-avr libsimavr-dev libelf-dev \
  gcc-powerpc-linux-gnu libc6-dev-powerpc-cross qemu-user

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
strict=(-Wall -Wextra -Wconversion -Wshadow -pedantic -Werror -I"$folder")
part() { printf -- '-- [%ss] %s\n' "$SECONDS" "$*"; }

part 'The same results as the Rust'
compare() { cargo test --quiet --workspace --locked --test generated -- --ignored "c::the_c_${1:-}"; }
compare
part 'With an int of 16 bits, and with the high byte first'
gcc -O2 tests/c/avr_host.c -lsimavr -o "$folder/avr_host"
export CELLWIRE_ONLY=pylontech-lv,nmea2000-bms,odd-battery,awkward
CELLWIRE_CC='avr-gcc -std=c99 -Os -mmcu=atmega2560 -mrelax -Wl,--defsym=__stack=0xFFFF,--defsym=__DATA_REGION_LENGTH__=0xFE00' \
  CELLWIRE_RUN=$folder/avr_host compare gives
"$CELLWIRE" export -p tests/c/dense.toml -o "$folder/dense.h"
avr-gcc -std=c99 -mmcu=atmega2560 "${strict[@]}" tests/c/avr_dense.c -o "$folder/dense"
[[ $("$folder/avr_host" "$folder/dense" 2>/dev/null) == -m4-- ]]
CELLWIRE_CC='powerpc-linux-gnu-gcc -std=c99 -static' CELLWIRE_RUN=qemu-ppc compare gives

part 'Every protocol in one file, with each compiler'
cd "$folder"
for spec in "$root"/spec/specs/*.toml; do
  id=$(basename "$spec" .toml)
  "$CELLWIRE" export -p "$id" -o "${id//-/_}.h"
done
for spec in "$root"/tests/specs/*.toml; do
  name=$(basename "$spec" .toml)
  "$CELLWIRE" export -p "$spec" --prefix "$name" -o "$name.h"
done
"$CELLWIRE" export -p inventus-esagv4860 --node 2,3 --prefix moved_inventus -o moved_inventus.h
"$CELLWIRE" export -p nmea2000 --source 0x23 --prefix moved_nmea2000 -o moved_nmea2000.h
printf '#include "%s"\n' *.h >all.c
hosted=('gcc -std=c99' 'g++ -std=c++11 -xc++' 'clang -std=c99' 'clang++ -std=c++11 -xc++')
arm='arm-none-eabi-gcc -std=c99 -mcpu=cortex-m4 -mthumb -ffreestanding'
avr='avr-gcc -std=c99 -mmcu=atmega2560'
core=/usr/share/arduino/hardware/arduino/avr
arduino="avr-g++ -std=c++11 -xc++ -mmcu=atmega328p -DF_CPU=16000000L -Os -include Arduino.h"
arduino+=" -I$core/cores/arduino -I$core/variants/standard"
qt='-Dslots= -Dsignals=public -Demit='
for compiler in "${hosted[@]/%/ -DCELLWIRE_FLOAT $qt}" "$arm" "$avr -DCELLWIRE_FLOAT" "$arduino -DCELLWIRE_FLOAT"; do
  $compiler "${strict[@]}" -fsyntax-only all.c
done
# Some warnings come only from the optimiser.
for compiler in "$arm -O2" "$avr -Os"; do
  $compiler "${strict[@]}" -DGATEWAY -c "$root/benchmarks/c/sizes.c"
done
for compiler in "${hosted[0]} -O2" "${hosted[@]:1}"; do
  $compiler "${strict[@]}" "$root/tests/c/api.c" -o api
  ./api
done

part 'Two revisions with one prefix are refused'
"$CELLWIRE" export -p pylontech-lv@1.0 -o older.hpp
printf '#include "%s"\n' pylontech_lv.h older.hpp >both.c
(! gcc -fsyntax-only both.c 2>&1) | grep -q 'export one of them with --prefix'

part 'The examples, and the code in the manual'
for example in read_limits present_pylontech; do
  gcc -std=c99 "${strict[@]}" -fsanitize=address,undefined -fno-sanitize-recover=all "$root/examples/c/$example.c" -o $example
done
export ASAN_OPTIONS=detect_leaks=0
./present_pylontech >presented.log
"$CELLWIRE" decode -p pylontech-lv presented.log | grep -c 'pack_status  voltage=52.64 V  current=-12.3 A' | grep -qx 10
./read_limits <presented.log | diff - "$root/examples/c/read_limits.txt"
awk '/^```/ { file = /^```c(pp)?$/ ? "manual" ++count "." substr($0, 4) : ""; next } file { print >file }' "$root/docs/c.md"
$arduino "${strict[@]}" -I"$root/tests/c/stand_ins" -c manual1.cpp
gcc -std=c99 -O2 "${strict[@]}" -I"$root/tests/c/stand_ins" -c manual2.c manual3.c

part 'Flash'
"$root/benchmarks/c/sizes.sh"
