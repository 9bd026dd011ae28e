//go:build !amd64 || purego

package form

func decodeFormBulk(_, _ []byte) (written, read int, ok bool) { return 0, 0, true }

func markForm(dst []marks, src []byte) { markFormGeneric(dst, src) }
