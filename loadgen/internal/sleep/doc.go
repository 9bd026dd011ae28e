// Package sleep waits for less than a millisecond.
//
// An idle Go process on Linux wakes from time.Sleep in whole milliseconds. A request is timed from
// when it was due, so a generator that slept in that way would add as much to every latency.
package sleep
