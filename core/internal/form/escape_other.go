//go:build !amd64 || purego

package form

func decodeFormBulk(_, _ []byte) (written, read int, ok bool) { return 0, 0, true }

func (f *Form) split(src []byte, base, budget int) int { return f.splitGeneric(src, base, budget) }
