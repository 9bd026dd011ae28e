// Package conventions has no code, only tests of the repository itself: that
// imports point one way, and that the source keeps the habits for which there is
// no linter. They read every Go file, of every module and for every system.
package conventions
