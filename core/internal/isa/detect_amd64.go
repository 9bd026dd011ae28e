//go:build !purego

package isa

import "github.com/klauspost/cpuid/v2"

func detect() []Set {
	switch {
	case !cpuid.CPU.Supports(cpuid.AVX2, cpuid.POPCNT):
		return nil
	case !cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512BW, cpuid.AVX512DQ, cpuid.AVX512VL):
		return []Set{AVX2}
	}
	return []Set{AVX512, AVX2}
}
