//go:build !(amd64 || arm64) || purego

package digest

func detect() []*backend { return []*backend{stdlib} }
