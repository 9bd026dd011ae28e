#!/usr/bin/env bash
# Fails if a public package has changed so that code written for release 1 could break.
set -euo pipefail
cd "$(dirname "$0")/.."
released=11c7628
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

if ! git cat-file -e "$released^{commit}" 2>/dev/null; then
	echo "this clone lacks the released commit $released; try git fetch --unshallow" >&2
	exit 2
fi
mkdir "$scratch/released"
git archive "$released" | tar -x -C "$scratch/released"
rm -r "$scratch/released/cmd" "$scratch/released/scripts" # programs, which nobody can import

GOBIN=$scratch go install golang.org/x/exp/cmd/apidiff@v0.0.0-20261211212107-2c960c75c82f
module=$(cd "$scratch/released" && go list -m)
(cd "$scratch/released" && "$scratch/apidiff" -m -w "$scratch/api" "$module")

# apidiff ends with status 0 whatever it finds, and names each internal package that it ignores.
if ! changes=$("$scratch/apidiff" -m -incompatible "$scratch/api" "$module" 2>"$scratch/log"); then
	cat "$scratch/log" >&2
	exit 2
fi
if [ -n "$changes" ]; then
	printf 'incompatible with %s:\n%s\n' "$released" "$changes" >&2
	exit 1
fi
echo "the public packages are compatible with $released"
