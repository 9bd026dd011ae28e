//go:build !(amd64 || arm64) || purego

package digest

func simdBackends() []*backend { return nil }
