// Command _asm generates the assembly of package core and those below it. It is
// a module of its own so that users do not depend on avo. Run make generate.
package main

import (
	"flag"
	"log"

	"github.com/mmcloughlin/avo/build"
)

//go:generate go run . -kernels form -out ../../escape_amd64.s
//go:generate go run . -kernels single -out ../../digest/kernels_amd64.s

func main() {
	name := flag.String("kernels", "", "the set of kernels to write")
	flag.Parse()
	kernels, ok := map[string][]func(){
		"form":   {formDecoder, formDecoder512, formMarker},
		"single": {shaSingle},
	}[*name]
	if !ok {
		log.Fatalf("no kernels are called %q", *name)
	}
	build.ConstraintExpr("!purego")
	for _, generate := range kernels {
		generate()
	}
	build.Generate()
}
