package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	vegeta "github.com/tsenart/vegeta/v12/lib"
	"github.com/urfave/cli/v3"
	"golang.org/x/net/http/httpguts"

	"github.com/sigbench/sigbench/cmd/internal/curl"
	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/textfile"
	"github.com/sigbench/sigbench/loadgen"
)

var isURL = regexp.MustCompile(`(?i)^https?://`).MatchString

// signURL reads and checks the request as an attack would, and prints it signed.
func signURL(c *cli.Command) error {
	if c.NArg() > 1 {
		return errors.New("sign takes one URL; put it in quotes, and give headers to --header")
	}
	if !c.IsSet("scheme") || strings.EqualFold(c.String("scheme"), "none") {
		return errors.New("give the --scheme to sign with; see sigbench sign --help")
	}
	a := &loadgen.Attack{Pacer: vegeta.Rate{}, MaxWorkers: 1, Warn: warnOnce()}
	if err := checkOneReadsStdin(c); err != nil {
		return err
	}
	if _, err := setSigning(c, a); err != nil {
		return err
	}
	file, err := targetsFile(c)
	if err != nil {
		return err
	}
	if a.Targets, err = urlTargets(c, file); err != nil {
		return err
	}
	if err := a.Check(); err != nil {
		return err
	}
	command, err := signedCommand(a)
	if err != nil {
		return err
	}
	if bytes.Equal(command.Body, file.Body) {
		command.BodyFile = lastingFile(c.String("body"))
	}
	_, err = fmt.Println(command)
	return err
}

// signedCommand signs the first target with the first key.
func signedCommand(a *loadgen.Attack) (command curl.Command, err error) {
	target := a.Targets.List()[0]
	request, err := target.Request()
	if err != nil {
		return command, err
	}
	if request.Host, err = httpguts.PunycodeHostPort(request.Host); err != nil {
		return command, err
	}
	request.Header.Del("Host")
	request.URL.RawQuery = beyondASCII.ReplaceAllStringFunc(request.URL.RawQuery, url.QueryEscape)
	signer := core.Signer{
		Scheme:   a.Scheme,
		Settings: a.Settings,
		Allow:    a.Allow,
		Lifetime: a.Lifetime,
		Limits:   core.Limits{Body: math.MaxInt32}, // it is for the server to refuse a large one
	}
	if command.Request, err = signer.SignHTTP(request, a.Keys[0]); err != nil {
		return command, err
	}
	if command.Request.Body != nil {
		command.Body, err = io.ReadAll(command.Request.Body)
	}
	// A scheme file signs a header that is missing as an empty one.
	for _, added := range []string{"Accept", "User-Agent"} {
		if strings.Contains(strings.ToLower(a.Scheme.Source()), strings.ToLower(added)) {
			command.Without = append(command.Without, added)
		}
	}
	return command, err
}

// beyondASCII matches what some releases of curl would escape after it was signed.
var beyondASCII = regexp.MustCompile(`[^!-~]+`)

// lastingFile returns a path that can be read again from any folder, or "" if there is none.
func lastingFile(path string) string {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || textfile.IsStdin(path) || strings.HasPrefix(path, "/dev/") {
		return ""
	}
	absolute, _ := filepath.Abs(path) // empty if it fails
	return absolute
}
