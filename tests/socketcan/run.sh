#!/usr/bin/env bash
# Holds `--bus socketcan:` to can-utils on vcan, in Debian's kernel under qemu. The guest has no network and no disk.
# It needs Debian on x86-64, and tests the binary that CELLWIRE names, or else target/debug/cellwire.
set -euo pipefail
cd "$(dirname "$0")/../.."

cellwire=$(realpath "${CELLWIRE:-target/debug/cellwire}")
work=$PWD/target/socketcan
.ci/packages.sh qemu-system-x86 busybox-static can-utils iproute2 cpio

if [[ ! -e $work/kernel/ready ]]; then
  mkdir -p "$work/kernel"
  (
    cd "$work/kernel"
    apt-get download -qq "$(apt-cache depends linux-image-amd64 | awk '/Depends: linux-image/ { print $2 }')"
    dpkg-deb --fsys-tarfile ./*.deb | tar --extract --wildcards './boot/vmlinuz*' '*/can/*'
    rm ./*.deb
    touch ready
  )
fi

root=$work/root
rm -rf "$root"
mkdir -p "$root"/{bin,tools,modules,dev,proc,sys,tmp}
cp "$(command -v busybox)" "$root/bin/"
cp tests/socketcan/guest.sh "$root/init"
cp examples/wont-charge.log "$root/"
strip -o "$root/tools/cellwire" "$cellwire"
for tool in ip candump cansend cangen canplayer; do
  cp "$(PATH=$PATH:/usr/sbin command -v $tool)" "$root/tools/"
done
ldd "$root"/tools/* | grep -oP '\s\K/\S+' | sort -u | xargs -I{} cp --parents --dereference {} "$root"
for module in can can-raw can-dev vcan; do
  # Newer kernels compress their modules, which busybox can load too.
  cp "$(find "$work/kernel" -name "$module.ko*")" "$root/modules/"
done
(cd "$root" && find . | cpio --quiet --create --format newc) >"$work/initrd"

timeout 1800 qemu-system-x86_64 -accel tcg -m 512 -nodefaults -nic none -display none -serial stdio -no-reboot \
  -kernel "$work"/kernel/boot/vmlinuz* -initrd "$work/initrd" -append 'console=ttyS0 quiet panic=-1' \
  </dev/null | stdbuf -oL tr -d '\r' | tee "$work/log"
grep -qx 'all SocketCAN checks have passed' "$work/log"
