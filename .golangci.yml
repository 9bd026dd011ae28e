version: "2"
run:
  tests: true
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - durationcheck
    - errorlint
    - gocognit
    - gocritic
    - lll
    - misspell
    - nestif
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    errcheck:
      exclude-functions:
        # Messages for people, and closing what was only read.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
        - (io.Closer).Close
        - (io.ReadCloser).Close
        - (net.Conn).Close
        - (net.Listener).Close
        - (*io.PipeWriter).Close
        - (*os.File).Close
    gocognit:
      min-complexity: 25
    lll:
      line-length: 120
      tab-width: 4
    revive:
      rules:
        - name: early-return
        - name: indent-error-flow
        - name: package-comments
        - name: superfluous-else
    gocritic:
      disabled-checks:
        - appendAssign # Append…(dst, src) chains do this on purpose
        - mapKey
    staticcheck:
      dot-import-whitelist:
        - github.com/mmcloughlin/avo/build
        - github.com/mmcloughlin/avo/operand
  exclusions:
    rules:
      - path: _test\.go # a test's loops over its cases are no burden
        linters: [gocognit, nestif]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable:
    - gofmt
