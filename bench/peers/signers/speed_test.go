package signers

import (
	"context"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"
	"github.com/golang-jwt/jwt/v5"

	"github.com/sigbench/sigbench/core"
)

// Each rival is set up once and reused, as a careful user would. "sigbench" works on a
// core.Request, as attack and serve do, and "sigbench-http" on the rival's *http.Request.

const (
	benchID     = "MADEUPACCESSKEYID123"
	benchSecret = "a/made+up/secret/of/forty/characters/xyz"
)

var benchTime = time.Unix(1_800_000_000, 0)

func smallDraft(bodySize int) draft {
	d := draft{
		method: http.MethodGet,
		url:    "https://api.example.test/v1/events/k3j9x2ab?limit=20&workspace=acme01",
		header: http.Header{"Accept": {"application/json"}},
	}
	if bodySize > 0 {
		d.method = http.MethodPost
		d.body = []byte(strings.Repeat("x", bodySize))
		d.header.Set("Content-Type", "application/json")
	}
	return d
}

func viewOf(b *testing.B, r *http.Request) *core.Request {
	view, err := core.FromHTTP(r, core.Limits{})
	must(b, err)
	return view
}

func BenchmarkSignSigV4(b *testing.B) {
	b.Run("request=get", func(b *testing.B) { compareSigV4(b, smallDraft(0)) })
	b.Run("request=post256", func(b *testing.B) { compareSigV4(b, smallDraft(256)) })
}

// compareSigV4 has all sign the same headers, so all must give the same bytes.
func compareSigV4(b *testing.B, d draft) {
	const region, service = "eu-west-2", "execute-api"
	sdk := v4.NewSigner()
	credentials := aws.Credentials{AccessKeyID: benchID, SecretAccessKey: benchSecret}
	emptyPayload := hexSHA256(nil)
	signWithSDK := func(r *http.Request) string {
		payload := emptyPayload
		if len(d.body) > 0 {
			payload = hexSHA256(d.body)
		}
		if err := sdk.SignHTTP(context.Background(), credentials, r, payload, service, region, benchTime); err != nil {
			b.Fatal(err)
		}
		return r.Header.Get("Authorization")
	}
	want := signWithSDK(d.request(b))
	key := core.NewKey(benchID, benchSecret)
	settings := &core.Settings{Region: region, Service: service, Cover: []string{"accept"}}
	if len(d.body) > 0 {
		settings.Cover = append(settings.Cover, "content-length", "content-type")
	}
	signer := core.Signer{Scheme: core.SigV4, Now: clockAt(benchTime), Settings: settings}

	b.Run("library=aws-sdk-go-v2", func(b *testing.B) {
		r := d.request(b)
		for b.Loop() {
			if signWithSDK(r) != want {
				b.Fatal("wrong signature")
			}
		}
	})
	b.Run("library=sigbench", func(b *testing.B) {
		view := viewOf(b, d.request(b))
		var signed core.Signed
		for b.Loop() {
			err := signer.Sign(&signed, view, key)
			if err != nil || string(signed.Headers[len(signed.Headers)-1].Value) != want {
				b.Fatalf("got %q, %v; want %s", signed.Headers, err, want)
			}
		}
	})
	b.Run("library=sigbench-http", func(b *testing.B) {
		r := d.request(b)
		for b.Loop() {
			r.Body, _ = r.GetBody() // signing consumes it
			signed, err := signer.SignHTTP(r, key)
			if err != nil || signed.Header.Get("Authorization") != want {
				b.Fatal("wrong signature: ", err)
			}
		}
	})
}

// BenchmarkVerifyJWT has all find the key by its kid, and check the signature and the expiry.
func BenchmarkVerifyJWT(b *testing.B) {
	token := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.RegisteredClaims{
		Issuer:    "https://auth.example.test",
		Subject:   "user-1234567",
		IssuedAt:  jwt.NewNumericDate(benchTime),
		ExpiresAt: jwt.NewNumericDate(benchTime.Add(time.Hour)),
	})
	token.Header["kid"] = benchID
	bearer, err := token.SignedString([]byte(benchSecret))
	must(b, err)
	r := smallDraft(0).request(b)
	r.Header.Set("Authorization", "Bearer "+bearer)
	r = deliver(b, r)
	keys := core.Keys(core.NewKey(benchID, benchSecret))
	v := &core.Verifier{Scheme: core.JWTHS256, Keys: keys, Now: clockAt(benchTime)}

	b.Run("request=get/library=golang-jwt", func(b *testing.B) {
		parser := parserAt(benchTime)
		secrets := map[string]any{benchID: []byte(benchSecret)}
		findSecret := func(t *jwt.Token) (any, error) {
			id, _ := t.Header["kid"].(string)
			return secrets[id], nil
		}
		for b.Loop() {
			// A struct is quicker to fill than the usual map of claims.
			if _, err := parser.ParseWithClaims(bearerOf(r), new(jwt.RegisteredClaims), findSecret); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("request=get/library=sigbench", func(b *testing.B) {
		view := viewOf(b, r)
		for b.Loop() {
			if !v.Verify(view).Valid() {
				b.Fatal("refused")
			}
		}
	})
	b.Run("request=get/library=sigbench-http", func(b *testing.B) {
		for b.Loop() {
			verdict, err := v.VerifyHTTP(r)
			if err != nil || !verdict.Valid() {
				b.Fatal("refused: ", err)
			}
		}
	})
}
