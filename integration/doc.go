// Package integration tests the built binary against other software. It is a
// module of its own, to keep that software out of users' dependencies.
//
// .ci/run sets SIGBENCH to the binary, and SIGBENCH_RUN to a run folder.
package integration
