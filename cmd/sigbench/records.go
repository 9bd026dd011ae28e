package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/cmd/internal/record"
	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/textfile"
)

func newProcessor(c *cli.Command) (*record.Processor, error) {
	p := &record.Processor{OnBad: func(err error) { warn(err.Error()) }}
	keys, err := credentials(c)
	switch {
	case errors.Is(err, errSecretWithoutKey): // the records name the key
		p.Secret = givenSecret(c)
	case err != nil:
		return nil, err
	}
	p.Keys = keys.Prepared()
	if p.Allow, err = switches(c); err != nil {
		return nil, err
	}
	p.Scheme, err = core.ParseScheme(c.String("scheme"))
	return p, err
}

// processFiles streams the named files, or standard input, through process.
func processFiles(c *cli.Command, p *record.Processor, process func(io.Writer, io.Reader, string) error) error {
	paths := c.Args().Slice()
	if len(paths) == 0 {
		paths = []string{"-"}
	}
	for _, path := range paths {
		f, name, err := textfile.Open(path)
		if err != nil {
			return err
		}
		errProcess := process(os.Stdout, f, name)
		if err := errors.Join(errProcess, f.Close()); err != nil {
			return err
		}
	}
	switch {
	case p.Bad > 0:
		return fmt.Errorf("%d of %d records could not be used", p.Bad, p.Records)
	case p.Records == 0:
		return errors.New("the input holds no records")
	}
	return nil
}
