package core_test

import (
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/sigbench/sigbench/core"
)

func md5Hex(s string) string { return fmt.Sprintf("%x", md5.Sum([]byte(s))) }
func shaHex(s string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(s))) }
func b64(s string) string    { return base64.StdEncoding.EncodeToString([]byte(s)) }

func mac(s string) string {
	h := hmac.New(sha256.New, []byte(testSecret))
	h.Write([]byte(s))
	return string(h.Sum(nil))
}

func macHex(s string) string { return hex.EncodeToString([]byte(mac(s))) }

// The builders below sign the string that a test spells out.

func mixpanelRequest(query, signed string) *core.Request {
	return request("GET", "/e?api_key=test-key&expire=1800000000&"+query+"&sig="+md5Hex(signed+testSecret), "")
}

func masheryRequest(offset int) *core.Request {
	return request("GET", "/?apikey=test-key&sig="+md5Hex(fmt.Sprint(testID, testSecret, testNow+offset)), "")
}

func canonicalString(path, query, date string) string {
	return "GET\n" + path + "\n" + query + "\ndate:" + date + "\nx-api-key:test-key\n" + shaHex("")
}

func canonicalRequest(uri, date, authorization string, more ...string) *core.Request {
	headers := append(more, "x-api-key: test-key", "DATE: "+date, "Authorization: "+authorization)
	return request("GET", uri, "", headers...)
}

func dated(date string) *core.Request {
	return canonicalRequest("/", date, "signature "+macHex(canonicalString("/", "", date)))
}

func suprSendString(target string) string { return "GET\n\n\n" + testDate + "\n" + target }

func suprSendRequest(uri, signature string) *core.Request {
	return request("GET", uri, "", "Date: "+testDate, "Authorization: test-key:"+signature)
}

func suprSendSigning(uri, signedTarget string) *core.Request {
	return suprSendRequest(uri, b64(mac(suprSendString(signedTarget))))
}

type ruleCase struct {
	name    string
	request *core.Request
	want    core.Reason
	allow   core.Switch
}

func valid(name string, r *core.Request) ruleCase { return ruleCase{name: name, request: r} }

func allowed(name string, by core.Switch, r *core.Request) ruleCase {
	return ruleCase{name: name, request: r, allow: by}
}

func refused(name string, as core.Reason, r *core.Request) ruleCase {
	return ruleCase{name: name, request: r, want: as}
}

const malformed = core.MalformedRequest

func get(uri string) *core.Request { return request("GET", uri, "") }

func withMethod(method string, r *core.Request) *core.Request {
	r.Method = []byte(method)
	return r
}

func ruleCases() map[core.Scheme][]ruleCase {
	skewed := get("/?apikey=test-key&sig=" + shaHex(fmt.Sprint(testID, testSecret, testNow-7)))
	return map[core.Scheme][]ruleCase{
		core.Mixpanel:      mixpanelCases(),
		core.Mashery:       masheryCases(),
		core.MasherySHA256: {valid("skewed", skewed)},
		core.Canonical:     canonicalCases(),
		core.SuprSend:      suprSendCases(),
	}
}

func mixpanelCases() []ruleCase {
	const creds = "api_key=test-keyexpire=1800000000"
	const multipart = "Content-Type: multipart/form-data; boundary=b"
	zeros := strings.Repeat("0", 32)
	posted := func(method, body, signed, contentType string) *core.Request {
		return request(method, string(mixpanelRequest("y=1", creds+signed).URI), body, contentType)
	}
	return []ruleCase{
		valid("sorted by name, not by pair", mixpanelRequest("z-1=2&z=1", creds+"z=1z-1=2")),
		valid("sorted when decoded", mixpanelRequest("z=1&%7Ba=b+c", creds+"z=1{a=b c")),
		valid("long common prefix",
			mixpanelRequest("properties2=b&properties1=a", creds+"properties1=aproperties2=b")),
		valid("repeats keep order", mixpanelRequest("z=2&z=1&y", creds+"y=z=2z=1")),
		valid("escaped semicolon", mixpanelRequest("z=1%3By=2", creds+"z=1;y=2")),
		refused("bare semicolon", malformed, mixpanelRequest("z=1;y=2", creds+"z=1;y=2")),
		refused("fragment", malformed, mixpanelRequest("z=1#2", creds+"z=1#2")),
		refused("name in query and body", malformed, posted("POST", "y=2", "y=1y=2", formType)),
		refused("form on a GET", malformed, posted("GET", "z=2", "y=1z=2", formType)),
		refused("type with a no-break space", malformed, posted("POST", "z=2", "y=1", formType+"\u00a0")),
		refused("type with a suffix", malformed, posted("POST", "z=2", "y=1", formType+"x")),
		refused("type with two charsets", malformed, posted("POST", "z=2", "y=1", formType+";a=1;a=2")),
		valid("JSON body", posted("POST", "{}", "y=1", "Content-Type: application/json")),
		refused("multipart, switch off", malformed, posted("POST", "--", "y=1", multipart)),
		allowed("multipart, switch on", core.UnsignedMultipart, posted("POST", "--", "y=1", multipart)),
		valid("NUL is not the end of a name", mixpanelRequest("sig%00=1", creds+"sig\x00=1")),
		valid("form body",
			request("POST", "/e?y=1&sig="+md5Hex(creds+"y=1z=2"+testSecret),
				"z=2&expire=1800000000&api_key=test-key", formType+"; charset=UTF-8")),
		refused("callback, switch off", core.Mismatch, mixpanelRequest("callback=f", creds)),
		allowed("callback, switch on", core.UnsignedCallback, mixpanelRequest("callback=f", creds)),
		refused("broken escape", core.MalformedRequest, mixpanelRequest("z=%4", creds+"z=%4")),
		refused("two keys, one escaped", core.MalformedKey, mixpanelRequest("api%5Fkey=x", creds)),
		refused("two signatures", core.MalformedSignature, mixpanelRequest("sig="+zeros, creds)),
		refused("two expiries", core.MalformedTimestamp, mixpanelRequest("expire=1", creds)),
		refused("no key", core.MissingKey, get("/?expire=1&sig="+zeros)),
		refused("no signature", core.MissingSignature, get("/?api_key=test-key&expire=1")),
		refused("no expiry", core.MissingTimestamp, get("/?api_key=test-key&sig="+zeros)),
		refused("overflowing expiry", core.MalformedTimestamp,
			get("/?api_key=test-key&expire=99999999999999999999&sig="+zeros)),
		refused("expired", core.StaleTimestamp, get("/?api_key=test-key&expire=1799999999&sig="+zeros)),
		refused("unknown key", core.UnknownKey, get("/?api_key=other&expire=1&sig="+zeros)),
	}
}

func masheryCases() []ruleCase {
	masheryForm := func(body string) *core.Request {
		return request("POST", string(masheryRequest(0).URI), body, formType)
	}
	return []ruleCase{
		valid("300 s behind", masheryRequest(-300)),
		valid("300 s ahead", masheryRequest(300)),
		refused("301 s behind", core.Mismatch, masheryRequest(-301)),
		refused("301 s ahead", core.Mismatch, masheryRequest(301)),
		valid("upper-case hex",
			get("/?x=%&apikey=test-key&sig="+strings.ToUpper(md5Hex(fmt.Sprint(testID, testSecret, testNow))))),
		refused("second signature, escaped", core.MalformedSignature,
			get(string(masheryRequest(0).URI)+"&%73ig=1&z")),
		valid("same key in the body", masheryForm("a=1&apikey=test%2Dkey")),
		refused("other key in the body", core.MalformedKey, masheryForm("a=1&%61pikey=victim")),
		refused("short signature", core.MalformedSignature, get("/?apikey=test-key&sig=abc")),
	}
}

func canonicalCases() []ruleCase {
	rootSig := macHex(canonicalString("/", "", testDate))
	rootAt := func(uri string) *core.Request { return canonicalRequest(uri, testDate, "signature "+rootSig) }
	// unchunked was signed without a length, and has been given this one.
	unchunked := func(length string) *core.Request {
		signed := "GET\n/\n\ndate:" + testDate + "\nx-api-key:test-key\n" + shaHex("{}")
		r := canonicalRequest("/", testDate, "signature "+macHex(signed), "Content-Length: "+length)
		r.Body = []byte("{}")
		return r
	}
	signedAs := func(uri, prefix, path, query string) *core.Request {
		return canonicalRequest(uri, testDate, prefix+macHex(canonicalString(path, query, testDate)))
	}
	return []ruleCase{
		valid("wire reading",
			signedAs("/a%2Fb?b=x+y&a", "signature sha256 ", "/a%2Fb", "b=x+y&a")),
		valid("document reading",
			signedAs("/?b=x+%2a%2c&a", "signature ", "/", "a=&b=x%20*%2C")),
		valid("type without body",
			canonicalRequest("/", testDate, "signature "+rootSig, "Content-Type: a/b", "Content-Length: 0")),
		valid("absolute URL", canonicalRequest("http://example.com", testDate, "signature "+rootSig)),
		refused("URL in a query", malformed, rootAt("http:/admin?id=7&z=://h/")),
		refused("URL without a host", malformed, rootAt("http:///")),
		refused("fragment after the host", malformed, rootAt("http://h#/")),
		refused("lower-case method", malformed, withMethod("get", rootAt("/"))),
		refused("method with a line end", malformed, withMethod("GET\n", rootAt("/"))),
		valid("semicolon as signed",
			signedAs("/?a=;", "signature ", "/", "a=;")),
		refused("semicolon signed escaped", core.Mismatch,
			signedAs("/?a=;", "signature ", "/", "a=%3B")),
		valid("chunks given their length", unchunked("2")),
		refused("chunks given another length", core.Mismatch, unchunked("1")),
		refused("other algorithm", core.MalformedSignature,
			canonicalRequest("/", testDate, "signature sha1 "+rootSig)),
		refused("two dates", core.MalformedTimestamp,
			canonicalRequest("/", testDate, "signature "+rootSig, "Date: "+testDate)),
		refused("two types", core.MalformedRequest,
			canonicalRequest("/", testDate, "signature "+rootSig, "Content-Type: a", "content-type: b")),
		valid("wrong weekday", dated("Mon, 15 Jan 2027 08:00:00 GMT")),
		valid("RFC 850", dated("Friday, 15-Jan-27 08:05:00 GMT")),
		valid("asctime", dated("Fri Jan 15 07:55:00 2027")),
		valid("numeric zone", dated("Fri, 15 Jan 2027 02:30:00 -0530")),
		valid("RFC 3339", dated("2027-01-15T09:00:00.25+01:00")),
		refused("ambiguous zone", core.MalformedTimestamp, dated("Fri, 15 Jan 2027 08:00:00 CST")),
		refused("no such day", core.MalformedTimestamp, dated("Mon, 29 Feb 2027 08:00:00 GMT")),
		refused("stale", core.StaleTimestamp, dated("Fri, 15 Jan 2027 07:54:59 UTC")),
		refused("future", core.FutureTimestamp, dated("Fri, 15 Jan 2027 08:05:01 GMT")),
	}
}

func suprSendCases() []ruleCase {
	docSig := b64(macHex(strings.ReplaceAll(suprSendString("/a"), "\n", "\r\n")))
	return []ruleCase{
		valid("as sent", suprSendSigning("/a%20b?q=%20", "/a%20b?q=%20")),
		valid("decoded path", suprSendSigning("/a%20b?q=%20", "/a b?q=%20")),
		refused("query moved into the path", core.Mismatch, suprSendSigning("/a%3Fq", "/a?q")),
		refused("escaped twice", core.Mismatch, suprSendSigning("/a%2520", "/a%20")),
		refused("slash, switch off", core.Mismatch, suprSendSigning("/a%2fb", "/a/b")),
		allowed("slash, switch on", core.DecodedSlash, suprSendSigning("/a%2fb", "/a/b")),
		refused("example form, switch off", core.MalformedSignature, suprSendRequest("/a", docSig)),
		allowed("example form, switch on", core.DocExample, suprSendRequest("/a", docSig)),
		allowed("SDK form, switch on", core.DocExample, suprSendSigning("/a", "/a")),
		refused("lower-case method", malformed, withMethod("get", suprSendSigning("/a", "/a"))),
		refused("no signature", core.MissingSignature, suprSendRequest("/a", "")),
	}
}
