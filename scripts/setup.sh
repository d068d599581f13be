#!/usr/bin/env bash
# Installs what is missing on Debian 12 or 13, then makes the venv. Quick when all is in place.
# Usage: scripts/setup.sh VENV [EXTRA_APT_PACKAGE...]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
venv=$1
shift

packages=(qgis python3-qgis qgis-providers python3-venv python3-numpy python3-scipy python3-numba
  python3-shapely python3-pyproj python3-rasterio python3-geopandas python3-rtree python3-matplotlib
  python3-skimage python3-openpyxl python3-setuptools python3-wheel python3-pip fonts-dejavu-core qttools5-dev-tools
  xvfb xauth git poppler-utils "$@")
missing=()
for package in "${packages[@]}"; do
  [ "$(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
done
if [ ${#missing[@]} -gt 0 ]; then
  echo "Installing ${missing[*]}"
  as_root=()
  [ "$(id -u)" -eq 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
fi

# QGIS's bindings belong to the system's Python, whatever python3 is on the PATH.
wanted="$root $(/usr/bin/python3 -V) $(cat "$root/requirements-dev.txt" "$0" | sha256sum)"
if [ "$(cat "$venv/ready" 2>/dev/null)" != "$wanted" ]; then
  if [ -n "$(ls -A "$venv" 2>/dev/null)" ] && [ ! -f "$venv/pyvenv.cfg" ]; then
    echo "$venv holds something other than a venv, which would be lost. Name another VENV." >&2
    exit 1
  fi
  /usr/bin/python3 -m venv --clear --system-site-packages "$venv"
  "$venv/bin/python" -m pip install -q -r "$root/requirements-dev.txt"
  # Tests call the EPANET that WNTR carries. Its Python would need a newer numpy than QGIS's.
  "$venv/bin/python" -m pip install -q --no-deps wntr==1.5.0
  # The checkout's folder can have any name; Python, mypy and QGIS see it as pipeplan through this link.
  mkdir "$venv/plugins"
  ln -s "$root" "$venv/plugins/pipeplan"
  site=$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
  (cd "$venv/plugins" && pwd) > "$site/pipeplan.pth"
  # pyproj looks for PROJ's database under the running Python's prefix.
  mkdir -p "$venv/share"
  ln -s /usr/share/proj "$venv/share/proj"
  echo "$wanted" > "$venv/ready"
fi
