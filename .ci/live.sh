#!/usr/bin/env bash
# What the live bus needs beside its peer checks, which must run after this.
set -euo pipefail
cd "$(dirname "$0")/.."

.ci/packages.sh tmux util-linux
