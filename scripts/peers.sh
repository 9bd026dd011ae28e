#!/usr/bin/env bash
# Compares sigbench's hashing with other libraries. Each round runs every
# benchmark once, so that a slow spell of the machine hits them alike.
set -euo pipefail
cd "$(dirname "$0")/.."
if [ "$(go env GOARCH)" != amd64 ] || ! echo '#include <intel-ipsec-mb.h>' | cc -E - >/dev/null 2>&1; then
	echo "make peers needs amd64, a C compiler and Intel's multi-buffer library (Debian: libipsec-mb-dev)" >&2
	exit 2
fi
mkdir -p bin results
(cd bench/peers && go test -c -o ../../bin/peers.test .)
for round in $(seq "${ROUNDS:-10}"); do
	echo "round $round" >&2
	bin/peers.test -test.run '^$' -test.bench "${FILTER:-.}" -test.benchtime 40ms
done >results/peers.txt
for alg in md5 sha256 hmac-sha256; do
	go run "golang.org/x/perf/cmd/benchstat@$(go list -m -f '{{.Version}}' golang.org/x/perf)" \
		-filter "/alg:$alg .unit:sec/op" -table /alg -row /size -col /backend results/peers.txt
done
