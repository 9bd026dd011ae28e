//go:build !linux

package targetcpu

import "errors"

// OfProcess would return the clock of a process and all that descend from it.
func OfProcess(int) (Clock, error) {
	return nil, errors.New("it needs Linux; give --target-metrics")
}
