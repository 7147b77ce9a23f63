package gbasim

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"net/http"
	"regexp"
	"slices"

	"github.com/imsauth/imsauth/internal/testing/testkit"
)

var inHeader = regexp.MustCompile(`^IBC-GBA message="(.*)"$`)

// Editing returns a tap that passes each message of identity-based GBA with this
// number through edit.
func Editing(number byte, edit func([]byte) []byte) Tap {
	visit := func(header http.Header, name string, body *[]byte) {
		if len(*body) > 1 && (*body)[0] == 1 && (*body)[1] == number {
			*body = edit(bytes.Clone(*body))
		}
		if m := inHeader.FindStringSubmatch(header.Get(name)); m != nil {
			if message := testkit.Must(base64.StdEncoding.DecodeString(m[1])); message[1] == number {
				header.Values(name)[0] = `IBC-GBA message="` + base64.StdEncoding.EncodeToString(edit(message)) + `"`
			}
		}
	}
	return func(r Request, send func(Request) Response) Response {
		visit(r.Header, "Authorization", &r.Body)
		resp := send(r)
		visit(resp.Header, "WWW-Authenticate", &resp.Body)
		return resp
	}
}

// Fields splits such a message into slices of it.
func Fields(message []byte) (all [][]byte) {
	for rest := message[2:]; len(rest) > 0; {
		end := 2 + int(binary.BigEndian.Uint16(rest))
		all, rest = append(all, rest[2:end]), rest[end:]
	}
	return all
}

// Layouts names each message's fields. It is written out apart from ibcgba's own.
var Layouts = map[byte][]string{
	3:  {"IMPI", "IMPU"},
	6:  {"RAND", "expiry", "sealed"},
	7:  {"IMPI", "IMPU", "RAND", "Sig1"},
	8:  {"ticket"},
	9:  {"B-TID", "nonce", "share", "Sig2"},
	11: {"IMPU", "settings", "expiry", "pseudonym"},
	12: {"key id", "share", "confirmation", "certificate", "signature"},
}

// Field returns the named slice of a message.
func Field(message []byte, name string) []byte {
	return Fields(message)[slices.Index(Layouts[message[1]], name)]
}
