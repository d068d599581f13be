#!/usr/bin/env bash
# Runs make on a copy of this checkout inside a Debian 13 root, which has QGIS 3.40. Needs root on Debian.
# Usage: scripts/debian13.sh FOLDER [MAKE_ARGUMENT...]
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)

[ "$(id -u)" -eq 0 ] || { echo "debootstrap and chroot need root. Run this with sudo." >&2; exit 1; }
# Every mount lives in a namespace that ends with this script, so deleting FOLDER can never reach through one.
if [ -z "${PIPEPLAN_OWN_MOUNTS:-}" ]; then
  PIPEPLAN_OWN_MOUNTS=1 exec unshare --mount --propagation private "$0" "$@"
fi

root=$(realpath -m "$1")
shift
marker=$root/.pipeplan-root
if [ ! -e "$marker" ] && [ -n "$(ls -A "$root" 2>/dev/null)" ]; then
  echo "$root holds other files. Name an empty or new folder." >&2
  exit 1
fi
mkdir -p "$root"
touch "$marker"

if [ ! -s "$marker" ]; then
  apt-get update -qq
  command -v debootstrap >/dev/null || apt-get install -y -qq --no-install-recommends debootstrap
  # shellcheck disable=SC2016
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
  [ -n "$mirror" ] || { echo "apt knows no Debian mirror. Add one to its sources." >&2; exit 1; }
  debootstrap --variant=minbase --include=make trixie "$root" "$mirror"
  echo trixie > "$marker"
fi
cp -L /etc/resolv.conf /etc/hosts "$root/etc/"

# The machine's own pip knows its index, proxy and certificates; the one inside needs none of them.
if ! cmp -s "$checkout/requirements-dev.txt" "$root/wheels/requirements-dev.txt"; then
  "${PYTHON:-python3}" -m pip download -q --python-version 3.13 --only-binary :all: \
    -d "$root/wheels" -r "$checkout/requirements-dev.txt"
  "${PYTHON:-python3}" -m pip download -q --python-version 3.13 --only-binary :all: --no-deps \
    -d "$root/wheels" "$(grep -o 'wntr==[0-9.]*' "$checkout/scripts/setup.sh")"
  cp "$checkout/requirements-dev.txt" "$root/wheels/"
fi

# The tests get a copy, with uncommitted changes, so they cannot touch the checkout.
rm -rf --one-file-system "$root/src/pipeplan"
mkdir -p "$root/src/pipeplan"
git -C "$checkout" ls-files -z --cached --others --exclude-standard |
  tar -C "$checkout" --null --ignore-failed-read -T - -c | tar -C "$root/src/pipeplan" -x

mount -t proc proc "$root/proc"
mkdir -p "$root/dev/shm"
mount -t tmpfs tmpfs "$root/dev/shm"
data=${PIPEPLAN_DATA:-$checkout/../shared/data}
if [ -d "$data" ]; then
  mkdir -p "$root/src/shared/data"
  mount --bind -o ro "$data" "$root/src/shared/data"
fi

exec chroot "$root" env -i HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin \
  NUMBA_CACHE_DIR=/src/numba OPENBLAS_NUM_THREADS=1 PIP_NO_INDEX=1 PIP_FIND_LINKS=/wheels ${OPENBLAS_CORETYPE:+OPENBLAS_CORETYPE="$OPENBLAS_CORETYPE"} \
  make -C /src/pipeplan VENV=/src/venv "$@"
