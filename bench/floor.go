package bench

// floor does only the hashing that a scheme cannot avoid, with reused hashers
// of the standard library.
func floor(w *workload) (loop, error) {
	v := w.verifier()
	if w.warm {
		v.Window = -1 // a verifier that remembers digests need hash only the newest second
	}
	var floors [variants]func() bool
	for i, in := range w.inputs {
		if w.repeats(i) {
			floors[i] = floors[i%keyCount]
			continue
		}
		var err error
		floors[i], err = v.Floor(in.signed)
		if err != nil {
			return nil, err
		}
		floors[i]() // an HMAC allocates when it is first reused
	}
	return func(from, to int) error {
		for i := from; i < to; i++ {
			if isSigned := floors[i%variants](); isSigned == w.forged {
				return errWrongSignature
			}
		}
		return nil
	}, nil
}
