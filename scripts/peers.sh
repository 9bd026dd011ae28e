#!/usr/bin/env bash
# Compares sigbench with other libraries: at hashing, and at SigV4 and JWT. Each
# round runs every benchmark once, so that a slow spell of the machine hits them alike.
#
#     scripts/peers.sh [hashes] [signers]
set -euo pipefail
cd "$(dirname "$0")/.."
mkdir -p bin results

# measure runs the benchmarks of a folder in bench/peers into results/NAME.txt.
measure() {
	local folder=$1 name=$2 benchtime=$3 rounds=${ROUNDS:-$4}
	(cd bench/peers && go test -c -o "../../bin/$name.test" "$folder")
	for round in $(seq "$rounds"); do
		echo "round $round" >&2
		"bin/$name.test" -test.run '^$' -test.bench "${FILTER:-.}" -test.benchtime "$benchtime"
	done >"results/$name.txt"
}

benchstat() {
	go run "golang.org/x/perf/cmd/benchstat@$(go list -m -f '{{.Version}}' golang.org/x/perf)" "$@"
}

hashes() {
	if [ "$(go env GOARCH)" != amd64 ] || ! echo '#include <intel-ipsec-mb.h>' | cc -E - >/dev/null 2>&1; then
		echo "comparing hashes needs amd64, a C compiler and Intel's multi-buffer library (Debian: libipsec-mb-dev)" >&2
		exit 2
	fi
	measure . peers 5ms 60
	for alg in md5 sha256 hmac-sha256; do
		benchstat -filter "/alg:$alg .unit:sec/op" -table /alg -row /size -col /backend results/peers.txt
	done
}

signers() {
	measure ./signers signers 100ms 10
	benchstat -table .name -row /request -col /library results/signers.txt
}

[ $# -gt 0 ] || set -- signers hashes
for part; do
	case $part in
	hashes | signers) "$part" ;;
	*)
		echo "there is no part '$part'; choose hashes or signers" >&2
		exit 2
		;;
	esac
done
