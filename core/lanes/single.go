package lanes

// hashSingly does a whole job outside the lanes.
func (b *batch) hashSingly(job *Job) {
	switch {
	case b.keyed:
		job.Sum = b.single.HMAC(job.Key, job.Data)
	case b.alg.sha256:
		job.Sum = b.single.SHA256(job.Data)
	default:
		*(*[16]byte)(job.Sum[:]) = b.single.MD5(job.Data)
		clear(job.Sum[16:])
	}
}

// resume finishes outside the lanes a hash whose first done bytes have led to state.
func (h *Hasher) resume(a *algorithm, state *[8]uint32, done int, rest []byte) (sum [32]byte) {
	if a.sha256 {
		return h.single.ResumeSHA256(state, done, rest)
	}
	*(*[16]byte)(sum[:]) = h.single.ResumeMD5((*[4]uint32)(state[:]), done, rest)
	return sum
}
