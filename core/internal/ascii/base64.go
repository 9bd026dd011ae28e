package ascii

// notBase64 is the value of a byte that is no digit. It has bits that no digit has.
const notBase64 = 0xff

var base64Value = func() (t [256]byte) {
	const digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
	for c := range t {
		t[c] = notBase64
	}
	for value := range len(digits) {
		t[digits[value]] = byte(value)
	}
	return t
}()

// DecodeBase64Digest reads the one spelling that 32 bytes have in padded base64.
// With the size known, it takes half the time of package base64.
func DecodeBase64Digest(dst *[32]byte, src *[44]byte) bool {
	const spareBits = 3 // of the last digit, which must be zero
	if src[43] != '=' || base64Value[src[42]]&spareBits != 0 {
		return false
	}
	if hasKernels() {
		return decodeBase64AVX2(dst, src)
	}
	var seen byte // all the values, joined by or
	digit := func(i int) uint32 {
		value := base64Value[src[i]]
		seen |= value
		return uint32(value)
	}
	const wholeGroups = 10 // of four digits and three bytes
	for g := range wholeGroups {
		bits := digit(4*g)<<18 | digit(4*g+1)<<12 | digit(4*g+2)<<6 | digit(4*g+3)
		dst[3*g] = byte(bits >> 16)
		dst[3*g+1] = byte(bits >> 8)
		dst[3*g+2] = byte(bits)
	}
	// The last three digits hold two bytes, and the spare bits.
	bits := digit(40)<<12 | digit(41)<<6 | digit(42)
	dst[30] = byte(bits >> 10)
	dst[31] = byte(bits >> 2)
	return seen < 64
}
