#!/usr/bin/env bash
# Runs the tests on conda-forge's QGIS. Usage: scripts/conda.sh FOLDER [PYTEST_ARGUMENT...]
set -euo pipefail
export PROJ_NETWORK=OFF
root=$(cd "$(dirname "$0")/.." && pwd)
prefix=$(realpath -m "$1")
shift

command -v micromamba >/dev/null || { echo "This needs micromamba on the PATH." >&2; exit 1; }
if [ ! -d "$prefix/conda-meta" ]; then
  micromamba create -y -q -p "$prefix" -c conda-forge qgis=3.44 numba scipy rasterio geopandas matplotlib openpyxl pip
fi
if ! cmp -s "$root/requirements-dev.txt" "$prefix/requirements-dev.txt"; then
  "$prefix/bin/python" -m pip install -q -r "$root/requirements-dev.txt" scikit-image setuptools wheel
  "$prefix/bin/python" -m pip install -q --no-deps "$(grep -o 'wntr==[0-9.]*' "$root/scripts/setup.sh")"
  cp "$root/requirements-dev.txt" "$prefix/"
fi
mkdir -p "$prefix/own-plugins"
ln -sfn "$root" "$prefix/own-plugins/pipeplan"
echo "$prefix/own-plugins" > "$("$prefix/bin/python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')/pipeplan.pth"

# Activating the environment turns PROJ's downloads on, so they are turned off again inside it.
cd "$root"
exec micromamba run -p "$prefix" env PROJ_NETWORK=OFF NUMBA_CACHE_DIR="$prefix/kernels" \
  python -m pytest -n 2 --dist loadfile --no-loadscope-reorder --max-worker-restart 0 "${@:-tests}"
