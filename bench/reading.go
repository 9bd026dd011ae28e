package bench

import "time"

// A reading is what some bursts of turns have shown. Whatever else uses the machine
// can only add to a turn, so the fastest is the one that counts. Likewise the leanest
// burst counts, which has refilled no pool.
type reading struct {
	operations uint64
	// These are for one operation.
	fastest            float64 // nanoseconds
	bytes, allocations uint64

	owed time.Duration // for which a sample has yet to run
}

func (r *reading) add(other reading) {
	if r.operations == 0 {
		r.fastest, r.bytes, r.allocations = other.fastest, other.bytes, other.allocations
	}
	r.operations += other.operations
	r.fastest = min(r.fastest, other.fastest)
	r.bytes = min(r.bytes, other.bytes)
	r.allocations = min(r.allocations, other.allocations)
}

func readingOfTurn(operations int, took time.Duration) reading {
	return reading{operations: uint64(operations), fastest: float64(took) / float64(operations)}
}

// nanoseconds is the time of an operation, with its share of collections that take so long.
func (r *reading) nanoseconds(collection time.Duration) float64 {
	share := float64(r.bytes) / garbagePerCollection
	return r.fastest + share*float64(collection)
}
