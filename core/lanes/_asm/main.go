// Command _asm generates the assembly of package core and those below it. It is
// a module of its own so that users do not depend on avo. Run make generate.
package main

import (
	"flag"
	"log"
	"os"

	"github.com/mmcloughlin/avo/build"
)

//go:generate go run . -kernels form -out ../../internal/form/escape_amd64.s
//go:generate go run . -kernels text -out ../../internal/ascii/text_amd64.s
//go:generate go run . -kernels single -out ../../digest/kernels_amd64.s
//go:generate go run . -kernels lanes -out ../kernels_amd64.s
//go:generate go run . -neon ../kernels_arm64.s

func lanes() {
	for _, v := range []vectorISA{avx2, avx512} {
		v.loader("Little")
		v.loader("Big")
		v.md5(1)
		v.md5(2)
		v.sha256(fewestSteps)
		v.spread()
		v.prepare()
		v.match()
	}
	avx512.md5(4)
	avx512.sha256(shortestChain)
	shaPair()
}

func main() {
	name := flag.String("kernels", "", "the set of kernels to write")
	neonFile := flag.String("neon", "", "write the arm64 kernels to this file instead")
	flag.Parse()
	if *neonFile != "" {
		if err := os.WriteFile(*neonFile, []byte(neon()), 0o666); err != nil {
			log.Fatal(err)
		}
		return
	}
	kernels, ok := map[string][]func(){
		"form":   {formDecoder, formDecoder512, formSplitter},
		"lanes":  {lanes},
		"single": {shaSingle, md5Single},
		"text":   {hexDecoder, hexEncoder, base64Decoder, rangeChecker},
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
