#!/bin/sh
# Usage: cgo/build.sh OUTPUT [FLAG...]
#
# Links libscanstat with its soname, exporting only scanstat_*. The flags go to go build.
# For the CUDA back end, first evaluate what kernels/cuda/build-env.sh prints.
set -eu

mkdir -p "$(dirname "$1")"
output=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
shift
cd "$(dirname "$0")"

case $("${GO:-go}" env GOOS) in
windows) link= ;;
darwin) link='-Wl,-install_name,@rpath/libscanstat.so.0 -Wl,-exported_symbol,_scanstat_*' ;;
*) link="-Wl,-soname,libscanstat.so.0 \"-Wl,--version-script=$PWD/exports.map\"" ;;
esac

# Go writes a header of its own beside the library, so it builds in a folder that is thrown away.
# Moving the file also spares a program that has the old one loaded.
scratch=$(mktemp -d "$output.XXXXXX")
trap 'rm -rf "$scratch"' EXIT
library=$scratch/$(basename "$output")
CGO_ENABLED=1 "${GO:-go}" build -trimpath -buildmode=c-shared -ldflags "-s -w -extldflags '$link'" "$@" -o "$library" .
mv -f "$library" "$output"
