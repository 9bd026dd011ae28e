package loadgen

// A warner passes on each note once, for the first subject that has it.
type warner struct {
	warn func(string) // may be nil
	said map[string]bool
}

func newWarner(warn func(string)) warner { return warner{warn: warn, said: map[string]bool{}} }

// mostWarnings bounds the memory and the noise of an endless lazy input.
const mostWarnings = 100

func (w *warner) about(subject string, notes ...string) {
	for _, note := range notes {
		if w.warn != nil && !w.said[note] && len(w.said) < mostWarnings {
			w.said[note] = true
			w.warn(subject + " " + note)
		}
	}
}
