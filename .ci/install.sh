#!/usr/bin/env bash
# Installs the CLI into an empty folder, from the last commit and from the packaged crates, and uses it there.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
away=$(mktemp --directory)
trap 'rm -rf "$away"' EXIT

cargo package --allow-dirty --no-verify --exclude-lockfile -p cellwire-spec -p cellwire-codegen -p cellwire -p cellwire-cli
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
for crate in cellwire-spec cellwire-codegen cellwire cellwire-cli; do
  tar --extract --file "$root/target/package/$crate-$version.crate"
  [[ $crate == cellwire-cli ]] || patches+=(--config "patch.crates-io.$crate.path='$away/$crate-$version'")
done
cp "$root/Cargo.lock" "cellwire-cli-$version"
install_and_use from-packages --locked --path "cellwire-cli-$version" "${patches[@]}"
