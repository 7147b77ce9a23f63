package gbahttp

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"sync/atomic"
	"time"

	"github.com/imsauth/imsauth/internal/wire"
)

const (
	// znTimeout bounds a NAF's wait for its BSF.
	znTimeout = 30 * time.Second
	// maxRetries bounds how often a query that failed on a connection is sent again.
	// The connection may have been closed for the sake of another query. Or, though it
	// looks new, it may be another's spare, with the certificate that the NAF had before.
	maxRetries = 2
	// againHeader marks a 403 on Zn that a new bootstrap may cure.
	againHeader = "Bootstrap-Again"
)

var (
	errAgain       = newCause("bootstrap again")
	errConnections = errors.New("transport opens no new connection, on which to check the certificate")
)

// Ask sends message 10, with the fields that the scheme adds, and returns message 11.
func (n *NAF) Ask(ctx context.Context, btid string, details []wire.Field) (Grant, error) {
	q := Query{n.cfg.Name, btid}
	query, err := n.scheme.Query.Marshal(q.fields(details)...)
	if err != nil {
		return Grant{}, err
	}
	limited, cancel := context.WithTimeout(ctx, znTimeout)
	defer cancel()
	answer, err := n.zn.post(limited, query)
	var grant Grant
	switch {
	case ctx.Err() != nil:
		return Grant{}, ctx.Err()
	case err != nil:
	case answer.Status == http.StatusGone:
		return Grant{}, ErrBootstrap
	case answer.Status == http.StatusForbidden && answer.Header.Get(againHeader) != "":
		return Grant{}, fmt.Errorf("%w: %w", errAgain, answer.Err("BSF"))
	case answer.Status == http.StatusForbidden || answer.Status == http.StatusServiceUnavailable:
		return Grant{}, answer.Err("BSF")
	case answer.Status != http.StatusOK:
		err = answer.Err("BSF")
	default:
		grant, err = n.scheme.Grant.unmarshal(answer.Body)
	}
	if err != nil {
		return Grant{}, fmt.Errorf("%w: %w", errUpstream, err)
	}
	return grant, nil
}

// A znLink is a NAF's way to its BSF.
//
// The checks of the BSF's certificate are inside a transport that may be opaque,
// and that runs them only in a handshake. So an answer on an open connection
// counts only if its certificate passed a handshake within [recheckInterval].
// Otherwise the query, which changes nothing at the BSF, is sent again, each time
// closing the connection that it used, until the transport has to open one.
type znLink struct {
	via        http.RoundTripper
	bsf        *url.URL
	now        func() time.Time
	handshakes checks
	// reportsHandshakes is set once the transport has done so, as net/http's does.
	reportsHandshakes atomic.Bool
}

func newZnLink(via http.RoundTripper, bsf *url.URL, now func() time.Time) *znLink {
	return &znLink{via: guarded(via, 0, now), bsf: bsf, now: now, handshakes: newChecks(now)}
}

func (l *znLink) post(ctx context.Context, query []byte) (Answer, error) {
	// A transport that drops the request's context reports nothing, and so is told
	// to close every connection after one query.
	retire := l.handshakes.Len() == 0
	retries := 0
	for range maxRedials {
		answer, conn, err := l.postOnce(ctx, query, retire)
		refused := answer.Status == http.StatusMisdirectedRequest
		switch {
		case conn == unknownConn, err != nil && (retries == maxRetries || ctx.Err() != nil):
			return answer, err
		case err != nil:
			retries++
			continue
		case refused && conn == oldConn:
			// The NAF may have replaced its certificate since that handshake.
		case refused && retries < maxRetries:
			retries++
		case l.handshakes.has(answer.TLS):
			return answer, nil
		}
		// This saves asking on each connection in turn. With HTTP/2 there are few, and
		// it could close one that another query is about to use.
		if answer.TLS != nil && answer.TLS.NegotiatedProtocol != "h2" {
			closeIdle(l.via)
		}
		retire = true
	}
	return Answer{}, errConnections
}

// A connAge is what a transport has told of the connection that a query used.
type connAge int

const (
	unknownConn connAge = iota
	oldConn
	newConn // opened while this query waited
)

func (l *znLink) postOnce(ctx context.Context, query []byte, retire bool) (Answer, connAge, error) {
	until := l.now().Add(recheckInterval)
	var used atomic.Pointer[httptrace.GotConnInfo]
	var shookHands atomic.Bool
	req, err := newPost(httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		GotConn: func(conn httptrace.GotConnInfo) { used.Store(&conn) },
		TLSHandshakeDone: func(conn tls.ConnectionState, err error) {
			l.reportsHandshakes.Store(true)
			shookHands.Store(true)
			if err == nil {
				l.handshakes.add(&conn, until)
			}
		},
	}), l.bsf, query)
	if err != nil {
		return Answer{}, unknownConn, err
	}
	if req.Close = retire; retire {
		req.Header.Set("Connection", "close") // for a wrapper that copies only the header
	}
	answer, err := Call(l.via, req)
	switch conn := used.Load(); {
	case conn == nil:
		return answer, unknownConn, err
	case conn.Reused || l.reportsHandshakes.Load() && !shookHands.Load(): // a spare one is not called reused
		return answer, oldConn, err
	case err == nil && !l.reportsHandshakes.Load():
		l.handshakes.add(answer.TLS, until)
	}
	return answer, newConn, err
}
