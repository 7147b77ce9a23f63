package pki

import (
	"crypto/tls"
	"crypto/x509"
	"net"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/imsauth/imsauth/internal/testing/testkit"
)

type tlsEnd struct {
	state tls.ConnectionState
	err   error
}

// handshake connects over loopback. The server's byte carries its session ticket.
func handshake(t *testing.T, client, server *tls.Config) (c, s tlsEnd) {
	listener := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))
	clientConn := tls.Client(testkit.Must(net.Dial("tcp", listener.Addr().String())), client)
	serverConn := tls.Server(testkit.Must(listener.Accept()), server)
	require.NoError(t, listener.Close())
	done := make(chan tlsEnd)
	go func() {
		_, err := serverConn.Write([]byte{1})
		done <- tlsEnd{serverConn.ConnectionState(), err}
	}()
	_, err := clientConn.Read(make([]byte, 1))
	c, s = tlsEnd{clientConn.ConnectionState(), err}, <-done
	_, _ = clientConn.Close(), serverConn.Close()
	return c, s
}

func TestMutualTLSAcrossTheBridge(t *testing.T) {
	f := newFederation()
	a, b := f.verifierA(), f.verifierB()
	server := testkit.Must(a.ServerTLS(f.hssCert, hardware{f.hssKey}, RolePCSCF))
	client := testkit.Must(b.ClientTLS(f.pcscfCert, f.pcscfKey, "hss.a.example", RoleHSS))
	client.ClientSessionCache = tls.NewLRUClientSessionCache(1)
	var c, s tlsEnd
	for _, resumed := range []bool{false, true} {
		c, s = handshake(t, client, server)
		require.NoError(t, c.err)
		require.NoError(t, s.err)
		require.Equal(t, resumed, s.state.DidResume)
		require.Equal(t, "pcscf.b.example", testkit.Must(a.TLSPeer(&s.state)).Name())
		require.Equal(t, "hss.a.example", testkit.Must(b.TLSPeer(&c.state)).Name())
	}

	// Revocation reaches the open connection, and resumption.
	require.NoError(t, f.b.Revoke(f.pcscfCert))
	require.NoError(t, a.SetCRL(testkit.Must(f.b.CRL(day))))
	refused(t, ErrRevoked, second(a.TLSPeer(&s.state)))
	_, s = handshake(t, client, server)
	refused(t, ErrRevoked, s.err)
	require.True(t, s.state.DidResume)
}

func TestResumptionChecksTheServer(t *testing.T) {
	f := newFederation()
	b := f.verifierB()
	server := testkit.Must(f.verifierA().ServerTLS(f.hssCert, f.hssKey))
	client := testkit.Must(b.ClientTLS(f.pcscfCert, f.pcscfKey, "hss.a.example", RoleHSS))
	client.ClientSessionCache = tls.NewLRUClientSessionCache(1)
	c, _ := handshake(t, client, server)
	require.NoError(t, c.err)

	require.NoError(t, f.a.Revoke(f.hssCert))
	require.NoError(t, b.SetCRL(testkit.Must(f.a.CRL(day))))
	c, _ = handshake(t, client, server)
	refused(t, ErrRevoked, c.err)
	require.True(t, c.state.DidResume)
}

func TestTLSKeyUsageAndVersion(t *testing.T) {
	f := newFederation()
	v := f.verifierA()
	only := func(usage x509.ExtKeyUsage) *x509.Certificate {
		template := endEntity("hss.a.example", RoleHSS)
		template.ExtKeyUsage = []x509.ExtKeyUsage{usage}
		return testkit.Must(f.a.issue(template, f.hssKey.Public(), day))
	}
	connect := func(client, server *x509.Certificate, version uint16) (c, s tlsEnd) {
		config := testkit.Must(v.ClientTLS(client, f.hssKey, "hss.a.example", RoleHSS))
		config.MinVersion, config.MaxVersion = version, version
		return handshake(t, config, testkit.Must(v.ServerTLS(server, f.hssKey)))
	}
	client, server := only(x509.ExtKeyUsageClientAuth), only(x509.ExtKeyUsageServerAuth)
	_, s := connect(client, server, tls.VersionTLS13)
	require.NoError(t, s.err)
	c, _ := connect(client, client, tls.VersionTLS13)
	refused(t, ErrRole, c.err)
	_, s = connect(server, server, tls.VersionTLS13)
	refused(t, ErrRole, s.err)
	_, s = connect(client, server, tls.VersionTLS12)
	require.ErrorContains(t, s.err, "unsupported versions")
}

func TestTLSRefusals(t *testing.T) {
	f, stranger := newFederation(), newFederation()
	a, b := f.verifierA(), f.verifierB()
	server := testkit.Must(a.ServerTLS(f.hssCert, f.hssKey))
	client := func(cert *x509.Certificate, key *Key) *tls.Config {
		return testkit.Must(b.ClientTLS(cert, key, "hss.a.example", RoleHSS))
	}

	c, _ := handshake(t, testkit.Must(b.ClientTLS(f.pcscfCert, f.pcscfKey, "bsf.a.example", RoleHSS)), server)
	refused(t, ErrName, c.err)
	c, _ = handshake(t, testkit.Must(b.ClientTLS(f.pcscfCert, f.pcscfKey, "hss.a.example", RoleBSF)), server)
	refused(t, ErrRole, c.err)
	c, _ = handshake(t, client(f.pcscfCert, f.pcscfKey), testkit.Must(a.ServerTLS(stranger.hssCert, stranger.hssKey)))
	refused(t, ErrIssuer, c.err)

	_, s := handshake(t, client(stranger.pcscfCert, stranger.pcscfKey), server)
	refused(t, ErrIssuer, s.err)
	_, s = handshake(t, client(f.pcscfCert, f.pcscfKey), testkit.Must(a.ServerTLS(f.hssCert, f.hssKey, RoleICSCF)))
	refused(t, ErrRole, s.err)
	_, s = handshake(t, client(testkit.Must(f.a.IssueMobile(f.pcscfKey.Public(), day)), f.pcscfKey), server)
	refused(t, ErrRole, s.err)

	borrowed := client(f.pcscfCert, f.pcscfKey)
	borrowed.Certificates[0].PrivateKey = GenerateKey()
	_, s = handshake(t, borrowed, server)
	require.Error(t, s.err)
	refused(t, ErrConfig, second(a.TLSPeer(&s.state)))

	borrowed.Certificates = nil
	_, s = handshake(t, borrowed, server)
	require.Error(t, s.err)
}

func TestOrdinaryTLSFollowsARenewal(t *testing.T) {
	f, nextKey := newFederation(), GenerateKey()
	self := testkit.Must(NewCredential(f.hssCert, f.hssKey))
	server := &tls.Config{GetCertificate: self.GetCertificate}
	terminal := &tls.Config{RootCAs: x509.NewCertPool(), ServerName: "hss.a.example", Time: func() time.Time { return f.now }}
	terminal.RootCAs.AddCert(f.a.Certificate())
	shown := func() []byte {
		c, _ := handshake(t, terminal, server)
		require.NoError(t, c.err)
		return c.state.PeerCertificates[0].Raw
	}
	require.Equal(t, f.hssCert.Raw, shown())

	next := testkit.Must(f.a.IssueNode("hss.a.example", RoleHSS, nextKey.Public(), day))
	require.NoError(t, self.Set(next, nextKey))
	require.Equal(t, next.Raw, shown())

	for _, empty := range []*Credential{nil, {}} {
		refused(t, ErrConfig, second(empty.GetCertificate(nil)))
	}
}
