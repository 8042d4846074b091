#!/bin/sh
# Usage, from the top of the source: bindings/r/tools/check.sh TARBALL
#
# Runs R CMD check, and so the tests, with no module to be had but those in the tarball.
# An error, a warning or a skipped test fails it.
set -eu
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
log=$scratch/scanstat.Rcheck

# Without a repository, R does not go to the network to look for cycles among dependencies.
mkdir -p "$scratch/repository/src/contrib"
: >"$scratch/repository/src/contrib/PACKAGES"
echo "options(repos = c(CRAN = 'file://$scratch/repository'))" >"$scratch/Rprofile"

status=0
GOMODCACHE=$scratch/modules GOPROXY=off R_PROFILE_USER=$scratch/Rprofile \
	R CMD check --no-manual --output="$scratch" "$1" || status=$?
grep -h '^scanstat: ' "$log/00install.out" || cat "$log/00install.out"
if [ $status != 0 ] || grep -Eq '^Status:.*(ERROR|WARNING)' "$log/00check.log"; then
	cat "$log"/tests/*.fail 2>/dev/null || true
	exit 1
fi
sed -n '/^> test_check/,/^> *$/p' "$log/tests/testthat.Rout"
grep -q '| SKIP 0 |' "$log/tests/testthat.Rout" || { echo "R tests were skipped; see above" >&2; exit 1; }
