package lanes_test

import (
	"crypto/md5"
	"fmt"

	"github.com/sigbench/sigbench/core/lanes"
)

func ExampleHasher() {
	jobs := []lanes.Job{{Data: []byte("a")}, {Data: []byte("abc")}}
	var h lanes.Hasher
	h.MD5(jobs)
	fmt.Printf("%x\n%x\n", jobs[0].Sum[:16], jobs[1].Sum[:16])
	// Output:
	// 0cc175b9c0f1b6a831c399e269772661
	// 900150983cd24fb0d6963f7d28e17f72
}

// A client has hashed its key, its secret and the time, and its clock is 42 seconds fast.
func ExampleHasher_Search() {
	sum := md5.Sum([]byte("keysecret1800000042"))
	var h lanes.Hasher
	fmt.Println(h.Search(lanes.Series{Prefix: []byte("keysecret")}, sum[:], 1800000000, 300))
	// Output: 1800000042 true
}
