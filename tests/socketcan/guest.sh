#!/bin/busybox sh
# The checks that run.sh runs inside qemu, as its init. Each wait is for an event, and run.sh ends a hang.
/bin/busybox --install -s /bin
export PATH=/tools:/bin
mount -t devtmpfs dev /dev
mount -t proc proc /proc
mount -t sysfs sys /sys
cd /tmp
ip() { /tools/ip "$@"; }

fail() {
  echo "FAILED: $*"
  tail -n 20 ./*
  poweroff -f
}
has() { grep -qF -- "$2" "$1" || fail "$1 lacks: $2"; }
await() { until grep -qF -- "$2" "$1" 2>/dev/null; do sleep 0.2; done; }
frames() { cut -d ' ' -f 2,3 "$1"; }
sent() { cat /sys/class/net/vcan0/statistics/tx_packets; }
step() {
  echo "checking $*"
  rm -f ./*
}
# Starts a command in the background, and waits until it has said its first argument.
start() {
  local ready=$1
  shift
  cellwire "$@" --bus socketcan:vcan0 >out 2>err &
  pid=$!
  await err "$ready"
}
ends_with() {
  wait $pid
  status=$?
  [ $status = "$1" ] || fail "the exit status is $status, and not $1"
}
start_candump() {
  candump -L 'vcan0,0:0,#FFFFFFFF' >candump &
  dumper=$!
  until grep -q 7FF# candump; do
    cansend vcan0 7FF#
    sleep 0.2
  done
}

step "a kernel without CAN"
cellwire detect --bus socketcan:lo 2>err
has err "this kernel has no SocketCAN"
for module in can can-raw can-dev vcan; do insmod /modules/$module.ko*; done

step "an interface that is missing or down"
ip link add vcan0 type vcan
cellwire detect --bus socketcan:can7 2>err
has err "there is no CAN interface can7. These are there: vcan0"
cellwire detect --bus socketcan:vcan0 2>err
has err "sudo ip link set vcan0 up"
ip link show vcan0 | grep -q 'state DOWN' || fail "the interface was changed"
ip link set vcan0 mtu 72 up

step "a recording against candump's"
start_candump
start listening convert
before=$(sent)
cangen vcan0 -g 2 -n 100
cangen vcan0 -g 2 -n 100 -e
for frame in 123#R 1FFFFFFF#R5 00000305# 103##1000102030405060708090A0B 313#1403FFFEFF6540DD; do cansend vcan0 $frame; done
await out 313#1403FFFEFF6540DD
await candump 313#1403FFFEFF6540DD
kill $pid $dumper
ends_with 0
# Newer kernels mark a CAN FD frame in its flags, which a candump log need not keep.
[ "$(frames out)" = "$(frames candump | tail -n 205 | sed 's/##5/##1/')" ] || fail "the frames differ"
tail -qn 1 out candump | tr -d '()' | awk 'NR == 1 { ours = $1 } END { exit ((ours - $1) * (ours - $1) > 1e-11) }' ||
  fail "the timestamps differ"
[ $(($(sent) - before)) = 205 ] || fail "the listener has sent something"

step "a diagnosis of canplayer's traffic, which outlives the interface"
start listening diagnose
canplayer -t -g 1 -I /wont-charge.log vcan0=can0
cansend vcan0 20000080#0000000000000000
cansend vcan0 20000004#0001000000000000
await err "the CAN controller dropped frames"
ip link set vcan0 down
ends_with 1
has err "vcan0 has gone down"
has out "the battery reports cell_overvoltage"
has out "warning[bus-error]"
has out "646 frames of sigineer-bms"
ip link set vcan0 up

step "frames that the kernel drops"
start listening convert
kill -STOP $pid
cangen vcan0 -g 0 -n 3000 -I 100
kill -CONT $pid
await out 100#
last=0
until grep -qF 200# out; do
  cansend vcan0 200#
  last=$((last + 1))
  sleep 0.5
done
kill $pid
ends_with 0
dropped=$(sed -n 's/^warning: socketcan.*the kernel dropped \([0-9,]*\) frame.*/\1/p' err | tr -d ,)
[ $(($(wc -l <out) + ${dropped:-0})) = $((3000 + last)) ] && [ "${dropped:-0}" -gt 0 ] || fail "the count of drops is wrong"

step "a simulated battery against cansend, candump and read"
start_candump
start playing simulate -p inventus-esagv4860 --set soc=42 --transmit
await candump 1B1#012A
cansend vcan0 631#4000100000000000
await candump 5B1#43001000A2010000
cellwire read -p inventus-esagv4860 --bus socketcan:vcan0 --transmit --timeout 1min device_name soc >values 2>&1
has values 'device_name="ESAGV4860"'
has values 'soc=42 %'
await candump 631#7000000000000000
cansend vcan0 1B1#00
ends_with 2
has err "a battery is already on this bus"
kill $dumper

step "an interface that is removed"
start listening convert
ip link delete vcan0
ends_with 2
has err "unplugged"

echo "all SocketCAN checks have passed"
poweroff -f
