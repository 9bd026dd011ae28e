package main

import (
	"errors"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/loadgen"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

// The exit statuses, besides 0.
const (
	exitFailed    = 1 // a verdict failed
	exitError     = 2 // wrong usage, unreadable input or any other error
	exitUntrusted = 3 // no verdict can be trusted
)

// A verdictError ends the command with a status other than exitError.
type verdictError struct {
	status int
	error
}

func failed(err error) error    { return verdictError{exitFailed, err} }
func untrusted(err error) error { return verdictError{exitUntrusted, err} }

func exitStatus(err error) int {
	if verdict, ok := errors.AsType[verdictError](err); ok {
		return verdict.status
	}
	return exitError
}

// judgeAttack turns a verdict into an exit status.
func judgeAttack(verdict loadgen.Verdict) error {
	switch verdict.Decision {
	case loadgen.Passed:
		return nil
	case loadgen.Failed:
		return failed(errors.New(verdict.String()))
	default:
		return untrusted(errors.New(verdict.String()))
	}
}

func judgeCapacity(r *sizing.Result) error {
	switch {
	case r.LimitedBy == capacity.Generator:
		return untrusted(errors.New("no verdict: the generator gave out before the target did"))
	case r.Capacity == nil:
		return failed(errors.New("failed: " + r.Why))
	}
	return nil
}

// judgeComparison turns a verdict into an exit status.
func judgeComparison(r *compare.Report, whyInconclusive string) error {
	switch r.Verdict {
	case compare.Slower:
		return failed(errors.New("failed: there is a regression"))
	case compare.Inconclusive:
		return untrusted(errors.New("no verdict: " + whyInconclusive))
	}
	return nil
}
