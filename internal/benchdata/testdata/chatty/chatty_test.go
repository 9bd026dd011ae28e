// Package chatty has benchmarks that print, skip and report odd figures. Each
// reports a time of its own, so that a reader's result can be checked.
package chatty

import (
	"fmt"
	"log"
	"math"
	"strings"
	"testing"
)

func printing(b *testing.B, text string, ns float64) {
	fmt.Print(text)
	b.ReportMetric(ns, "ns/op")
}

func BenchmarkDots(b *testing.B)     { printing(b, "...", 1) }
func BenchmarkDigits(b *testing.B)   { printing(b, "12345678901234567890", 2) }
func BenchmarkNumber(b *testing.B)   { printing(b, "42\n", 3) }
func BenchmarkRequest(b *testing.B)  { printing(b, "200 GET /items\n", 4) }
func BenchmarkOwnName(b *testing.B)  { printing(b, b.Name()+" starts\n", 5) }
func BenchmarkUnit(b *testing.B)     { printing(b, "Unit tests come first\n", 6) }
func BenchmarkLong(b *testing.B)     { printing(b, strings.Repeat("x", 70_000), 7) }
func BenchmarkTable(b *testing.B)    { printing(b, "sizes\n3\t4 workers\n", 8) }
func BenchmarkProgress(b *testing.B) { printing(b, "\r50%\r100%", 9) }
func BenchmarkCounts(b *testing.B)   { printing(b, "1 2 workers\n", 10) }

func BenchmarkLog(b *testing.B) {
	log.Print("ready")
	b.Log("a note")
	b.ReportMetric(12, "ns/op")
}

func BenchmarkParent(b *testing.B) {
	b.Run("with space", func(b *testing.B) { printing(b, ".", 13) })
}

func BenchmarkOwnUnit(b *testing.B) {
	printing(b, "ready\n", 0)
	b.ReportMetric(14, "widgets")
}

func BenchmarkOdd(b *testing.B) {
	printing(b, "ready\n", 11)
	b.ReportMetric(0, "wait-ns/op")
	b.ReportMetric(-3, "gain")
	b.ReportMetric(math.NaN(), "ratio")
	b.ReportMetric(math.Inf(1), "late-ns")
}

func BenchmarkSkipped(b *testing.B) { b.Skip() }

func BenchmarkSilent(b *testing.B) { b.ReportMetric(0, "ns/op") }
