#!/usr/bin/env bash
# Installs the CLI into an empty folder, from the last commit and from the packaged crates, and uses it there.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
away=$(mktemp --directory)
trap 'rm -rf "$away"' EXIT

crates=(cellwire-spec cellwire-codegen cellwire cellwire-capture cellwire-engine cellwire-cli)
cargo package --allow-dirty --no-verify --exclude-lockfile "${crates[@]/#/--package=}"
version=$(cargo pkgid -p cellwire-cli | sed 's/.*[@#]//')
revision=$(git rev-parse HEAD)
cd "$away"
cp "$root/examples/battery.log" .

# A debug build in the workspace's target folder finds its dependencies compiled.
install_and_use() {
  local home=$away/$1
  shift
  cargo install --debug --target-dir "$root/target" --root "$home" "$@"
  "$home/bin/cellwire" validate battery.log | grep '^passed: 1 warning'
  "$home/bin/cellwire" export -p mg-master-hv | cmp - "$root/generated/dbc/mg-master-hv.dbc"
}

install_and_use from-git --locked --git "file://$root" --rev "$revision" cellwire-cli

patches=()
for crate in "${crates[@]}"; do
  tar --extract --file "$root/target/package/$crate-$version.crate"
  [[ $crate == cellwire-cli ]] || patches+=(--config "patch.crates-io.$crate.path='$away/$crate-$version'")
done
cp "$root/Cargo.lock" "cellwire-cli-$version"
install_and_use from-packages --locked --path "cellwire-cli-$version" "${patches[@]}"

# A crate outside the workspace validates a real capture through the two libraries alone.
mkdir -p user/src
cp "$root/engine/examples/validate.rs" user/src/main.rs
cp "$root/Cargo.lock" user
cat >user/Cargo.toml <<END
package = { name = "user", edition = "2021" }
dependencies = { cellwire-capture = "$version", cellwire-engine = "$version" }
END
cargo run --quiet --manifest-path user/Cargo.toml --target-dir "$root/target" "${patches[@]}" -- \
  "${CELLWIRE_SHARED:-$root/../shared}/captures/framedash/demolog.log" | grep '393 frames: .* of nmea2000'
