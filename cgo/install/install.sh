#!/bin/sh
# Usage, from the top of the source: cgo/install/install.sh PREFIX VERSION [FOLDER]
#
# Installs the command and the library in FOLDER, by default build.
# No file names the prefix, so the tree can be moved.
set -eu
prefix=$1 version=$2 built=${3:-build}
lib=$prefix/lib

install -d "$prefix/bin" "$prefix/include" "$lib/pkgconfig" "$lib/cmake/scanstat"
install -m 755 "$built/scanstat" "$prefix/bin"
install -m 644 include/scanstat.h "$prefix/include"
install -m 755 "$built/libscanstat.so" "$lib/libscanstat.so.$version"
ln -sf "libscanstat.so.$version" "$lib/libscanstat.so.0"
ln -sf libscanstat.so.0 "$lib/libscanstat.so"

for file in pkgconfig/scanstat.pc cmake/scanstat/scanstat-config.cmake cmake/scanstat/scanstat-config-version.cmake; do
	sed "s/@VERSION@/$version/" "cgo/install/$(basename "$file").in" >"$lib/$file"
	chmod 644 "$lib/$file"
done

if "${GO:-go}" version -m "$lib/libscanstat.so.$version" | grep -q -e '-tags=.*cuda'; then
	echo "scanstat: installed in $prefix; the library has the CPU and CUDA back ends"
else
	echo "scanstat: installed in $prefix; the library has the CPU back ends, and not CUDA"
fi
