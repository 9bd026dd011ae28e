#!/usr/bin/env bash
# Measures results/reference anew, and cuts the README's chart out of its report.
# Run it on a quiet machine, from a clean commit.
set -euo pipefail
cd "$(dirname "$0")/.."
make -s build
fresh=$(mktemp -d)
trap 'rm -rf "$fresh"' EXIT
bin/sigbench run --out "$fresh"
rm -rf results/reference && mkdir -p results/reference
cp "$fresh"/*.{json,txt,html} results/reference/ # the per-request files are too large for git
sed -n '/<svg/,/<\/svg>/{p;/<\/svg>/q}' results/reference/report.html >docs/verify.svg
