// Gba runs the standard Generic Bootstrapping Architecture on loopback: a subscriber
// bootstraps once, and then reaches two services.
package main

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/imsauth/imsauth/aka"
	"github.com/imsauth/imsauth/milenage"
	"github.com/imsauth/imsauth/pki"
	"github.com/imsauth/imsauth/protocol/gba"
	"github.com/imsauth/imsauth/protocol/hss"
)

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(w io.Writer) error {
	out, s := log.New(w, "", 0), newStage()
	defer s.close()

	// The HSS has each subscriber's keys, and the services that it may use.
	home := must(hss.New(hss.Config{}))
	alice := hss.Subscriber{
		IMPI: "alice@ims.example",
		Keys: hss.Milenage(milenage.Key{1}, milenage.OPc{2}),
		GUSS: hss.GUSS{Services: []hss.Service{{NAF: "tv.example", Settings: "HD"}, {NAF: "chat.example", Settings: "text"}}},
	}
	if err := home.Add(context.Background(), alice); err != nil {
		return err
	}

	// The BSF serves terminals on one port, and NAFs over mutual TLS on another.
	bsf, err := gba.NewBSF(gba.BSFConfig{Name: "bsf.example", HSS: narratedHSS{home, out}, NAFs: s.verifier})
	if err != nil {
		return err
	}
	node := s.certify("bsf.example", pki.RoleBSF)
	s.serve("bsf.example:443", bsf, &tls.Config{GetCertificate: node.GetCertificate})
	s.serve("bsf.example:8443", bsf.Zn(), must(s.verifier.ServerTLSFor(node, pki.RoleNAF)))

	// Each service stands behind a NAF.
	for _, name := range []string{"tv.example", "chat.example"} {
		node := s.certify(name, pki.RoleNAF)
		zn := s.transport(must(s.verifier.ClientTLSFor(node, "bsf.example", pki.RoleBSF)))
		naf, err := gba.NewNAF(gba.NAFConfig{Name: name, BSF: "https://bsf.example:8443", Transport: narrator{out, zn}})
		if err != nil {
			return err
		}
		s.serve(name+":443", naf.Protect(http.HandlerFunc(greet)), &tls.Config{GetCertificate: node.GetCertificate})
	}

	// The terminal is a transport for any HTTP client.
	roots := x509.NewCertPool()
	roots.AddCert(s.authority.Certificate())
	ue, err := gba.NewUE(gba.UEConfig{
		IMPI: alice.IMPI, USIM: must(aka.NewUSIM(aka.USIMConfig{Algorithm: alice.Keys.Algorithm()})),
		BSF: "https://bsf.example", Transport: narrator{out, s.transport(&tls.Config{RootCAs: roots})},
	})
	if err != nil {
		return err
	}
	client := &http.Client{Transport: ue, Timeout: time.Minute}
	for _, url := range []string{"https://tv.example/news", "https://chat.example/inbox"} {
		out.Println("Visiting", url)
		body, err := get(client, url)
		if err != nil {
			return err
		}
		out.Printf("The service says: %s\n\n", body)
	}
	return nil
}

func get(client *http.Client, url string) ([]byte, error) {
	resp, err := client.Get(url)
	if err != nil {
		return nil, err
	}
	defer func() { _ = resp.Body.Close() }()
	if resp.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s: %s", url, resp.Status)
	}
	return io.ReadAll(resp.Body)
}

// greet is the service.
func greet(w http.ResponseWriter, r *http.Request) {
	id, _ := gba.FromContext(r.Context())
	fmt.Fprintf(w, "welcome, %s (%s)", id.IMPI, id.Settings)
}

// A stage stands in for the operator's authority and for DNS. Its servers listen on
// loopback.
type stage struct {
	authority *pki.Authority
	verifier  *pki.Verifier
	addresses map[string]string
	servers   []*http.Server
}

func newStage() *stage {
	authority := must(pki.NewAuthority(pki.AuthorityConfig{Name: "Operator", Domains: []string{"example"}, Key: pki.GenerateKey()}))
	verifier := must(pki.NewVerifier(pki.VerifierConfig{
		Roots: []*x509.Certificate{authority.Certificate()}, CRLs: []*x509.RevocationList{must(authority.CRL(24 * time.Hour))},
	})) // a server gives it the next CRL, by SetCRL, before this one ends
	return &stage{authority: authority, verifier: verifier, addresses: map[string]string{}}
}

// certify gives a node its key and certificate.
func (s *stage) certify(name string, role pki.Role) *pki.Credential {
	key := pki.GenerateKey()
	return must(pki.NewCredential(must(s.authority.IssueNode(name, role, key.Public(), 24*time.Hour)), key))
}

func (s *stage) serve(hostPort string, handler http.Handler, config *tls.Config) {
	listener := must(tls.Listen("tcp", "127.0.0.1:0", config))
	server := &http.Server{Handler: handler, ReadTimeout: 10 * time.Second}
	s.addresses[hostPort], s.servers = listener.Addr().String(), append(s.servers, server)
	go func() { _ = server.Serve(listener) }()
}

func (s *stage) transport(config *tls.Config) *http.Transport {
	return &http.Transport{TLSClientConfig: config, DialContext: func(ctx context.Context, network, hostPort string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, network, s.addresses[hostPort])
	}}
}

func (s *stage) close() {
	for _, server := range s.servers {
		_ = server.Close()
	}
}

// must is for setting the stage, where nothing can fail but the program itself.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// The rest only prints the messages, numbered as Abid, Song, Moustafa and Afifi do in
// "Integrating Identity-Based Cryptography in IMS Service Authentication".

var messages = map[int]string{
	1:  " 1. UE  -> NAF  a request",
	2:  " 2. NAF -> UE   bootstrapping is required",
	3:  " 3. UE  -> BSF  IMPI",
	4:  " 4. BSF -> HSS  IMPI",
	5:  " 5. HSS -> BSF  RAND, AUTN, XRES, CK, IK",
	6:  " 6. BSF -> UE   RAND, AUTN",
	7:  " 7. UE  -> BSF  Digest with RES",
	8:  " 8. BSF -> UE   B-TID, lifetime",
	9:  " 9. UE  -> NAF  the request, with B-TID and Digest under Ks_NAF",
	10: "10. NAF -> BSF  NAF-ID, B-TID, over mutual TLS",
	11: "11. BSF -> NAF  Ks_NAF, IMPI, this NAF's part of the GUSS",
	12: "12. NAF -> UE   the service's answer",
}

// replies gives the number of the reply to each request.
var replies = map[int]int{1: 2, 3: 6, 7: 8, 9: 12, 10: 11}

// A narrator is a transport that prints what passes. Leave it out of your own program: given
// the *http.Transport itself, a NAF or UE notices a revoked certificate on an open connection sooner.
type narrator struct {
	out  *log.Logger
	next http.RoundTripper
}

func (n narrator) RoundTrip(req *http.Request) (*http.Response, error) {
	number := numberOf(req)
	n.out.Println(messages[number])
	resp, err := n.next.RoundTrip(req)
	if err == nil {
		n.out.Printf("%s (%s)", messages[replies[number]], resp.Status)
	}
	return resp, err
}

func numberOf(req *http.Request) int {
	switch authorization := req.Header.Get("Authorization"); {
	case req.URL.Host == "bsf.example:8443":
		return 10
	case req.URL.Host == "bsf.example" && strings.Contains(authorization, `response=""`):
		return 3
	case req.URL.Host == "bsf.example":
		return 7
	case authorization == "":
		return 1
	}
	return 9
}

// narratedHSS prints the BSF's call to the HSS.
type narratedHSS struct {
	*hss.HSS
	out *log.Logger
}

func (h narratedHSS) Vector(ctx context.Context, impi string) (aka.Vector, error) {
	h.out.Printf("%s\n%s", messages[4], messages[5])
	return h.HSS.Vector(ctx, impi)
}
