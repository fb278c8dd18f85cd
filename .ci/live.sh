#!/usr/bin/env bash
# What the live bus needs beside its peer checks, which must run after this.
# SocketCAN needs a virtual machine, which takes too long here: see tests/socketcan/run.sh.
set -euo pipefail
cd "$(dirname "$0")/.."

.ci/packages.sh tmux util-linux
