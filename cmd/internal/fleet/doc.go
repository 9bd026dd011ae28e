// Package fleet runs attacks and benchmarks on many machines. Slurm or Kubernetes
// places and supervises the workers, so the package opens no port of its own.
//
// The coordinator holds a [Fleet], and a worker is sigbench itself, in [Work] or
// [WorkOnce]. Three things pass between them, by ways that a scheduler already has:
//
//   - The [Brief] says what to send and with which keys. It is secret, and goes down
//     srun's standard input or into Kubernetes Secrets.
//   - An [Order] says how fast, when and for how long. It goes down the same input, or
//     on the command line of a Job.
//   - A worker prints its clock and its results as lines that begin with [Marker]. The
//     coordinator reads them from srun's output or the pods' logs.
//
// Either side may be lost at any time. A worker therefore ends an order by its own
// clock, and the coordinator names the workers that gave no result.
package fleet
