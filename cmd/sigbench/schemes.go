package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/textfile"
)

// What --scheme takes.

const schemeChoices = "one of the schemes above, or FILE.toml"

func schemeNames(schemes []core.Scheme) []string {
	var names []string
	for _, s := range schemes {
		names = append(names, s.String())
	}
	return names
}

// schemeList is a paragraph of a command's help.
func schemeList() string {
	const namesPerLine = 6 // about 60 columns
	var detected, named []core.Scheme
	for _, s := range core.Schemes() {
		if s.Traits().Detected {
			detected = append(detected, s)
		} else {
			named = append(named, s)
		}
	}
	list := "Schemes of vendors, which auto recognises:\n"
	list += "  " + strings.Join(schemeNames(detected), ", ") + "\n"
	list += "Schemes of gateways and webhooks, which have to be named:\n"
	for line := range slices.Chunk(named, namesPerLine) {
		list += "  " + strings.Join(schemeNames(line), ", ") + "\n"
	}
	return list + "\n"
}

// isSchemeFile goes by the name alone, so that no file can stand in for a built-in scheme.
func isSchemeFile(name string) bool {
	return strings.EqualFold(filepath.Ext(name), ".toml") || strings.ContainsAny(name, `/\`)
}

func readScheme(name string) (core.Scheme, error) {
	if !isSchemeFile(name) {
		scheme, err := core.ParseScheme(name)
		if err != nil {
			return scheme, fmt.Errorf("%w, or give FILE.toml", err)
		}
		return scheme, nil
	}
	text, err := readSmallText(name)
	if err != nil {
		return core.Auto, fmt.Errorf("--scheme: %w", err)
	}
	return core.LoadScheme(name, []byte(text))
}

// largestSmallText is far more than a scheme or a token's claims can use, and spares
// the memory if the wrong file is named.
const largestSmallText = 1 << 20

// readSmallText returns a file in UTF-8, without a byte-order mark.
func readSmallText(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	text, err := io.ReadAll(io.LimitReader(textfile.Decode(f), largestSmallText+1))
	if err != nil {
		return "", err
	}
	if len(text) > largestSmallText {
		return "", fmt.Errorf("%s is larger than 1 MiB", path)
	}
	if err := textfile.CheckUTF8(string(text)); err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return strings.TrimSuffix(strings.TrimPrefix(string(text), textfile.ByteOrderMark), textfile.CtrlZ), nil
}
