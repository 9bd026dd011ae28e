package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/internal/textfile"
	"github.com/sigbench/sigbench/loadgen"
)

func templateFlags() []cli.Flag {
	return []cli.Flag{
		&cli.BoolFlag{
			Name:  "template",
			Usage: "fill {{seq}}, {{uuid}}, {{unix}} and {{int:LOW:HIGH}} in URL, headers and body",
		},
		&cli.StringFlag{
			Name:      "data",
			Usage:     "CSV `FILE` whose rows fill {{data.COLUMN}} in turn; implies --template",
			TakesFile: true,
			Validator: notEmpty,
		},
		&cli.StringFlag{
			Name:      "key-column",
			Usage:     "`COLUMN` of --data that says which of --keys signs the row",
			Validator: notEmpty,
		},
	}
}

// readData returns nil if there is no --data.
func readData(c *cli.Command) (*loadgen.Data, error) {
	if !c.IsSet("data") {
		if c.IsSet("key-column") {
			return nil, errors.New("--key-column needs --data")
		}
		return nil, nil
	}
	path := c.String("data")
	if info, err := os.Stat(path); err == nil && info.Size() > loadgen.MaxData {
		return nil, fmt.Errorf("%s is larger than %d MiB", path, loadgen.MaxData>>20)
	}
	f, name, err := textfile.Open(path)
	if err != nil {
		return nil, fmt.Errorf("--data: %w", err)
	}
	defer f.Close()
	text, err := io.ReadAll(io.LimitReader(f, loadgen.MaxData+1)) // one more shows that a pipe is too long
	if err != nil {
		return nil, fmt.Errorf("--data: %w", err)
	}
	return &loadgen.Data{Name: name, Text: text, KeyColumn: c.String("key-column")}, nil
}
