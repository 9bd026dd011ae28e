// Package core signs and verifies API requests in the schemes of vendors, gateways
// and webhooks, such as [SigV4], [JWTHS256] and [Mixpanel]. [LoadScheme] adds
// others from a file.
//
// Every scheme works the same way: parts of the request are put into one
// agreed string, the string is hashed with a shared secret, and the result
// travels with the request. A [Verifier] rebuilds the string from the bytes
// that arrived and compares in constant time; a [Signer] is its counterpart.
//
// Both work on a [Request], a view that borrows the caller's bytes, and
// neither allocates once its pools are warm, for refusals as for successes.
// [Verifier.VerifyHTTP], [FromHTTP] and [Transport] connect them to net/http.
//
// Inside, a scheme hashes nothing itself. It plans one hash after another, and
// the package runs them: singly, or beside those of other requests in
// [VerifyBatch] and [SignBatch].
package core
