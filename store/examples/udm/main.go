// Udm is the authentication service of a 5G core's Unified Data Management (UDM).
// It answers generate-auth-data of TS 29.503 for a permanent identity (SUPI) or a
// concealed one (SUCI), and resynchronises. Start it on SQLite, or on PostgreSQL:
//
//	go run -C store ./examples/udm
//	go run -C store ./examples/udm -postgres postgres://user@host/database
//
// and ask for a vector:
//
//	curl http://127.0.0.1:8080/nudm-ueau/v1/imsi-001010000000001/security-information/generate-auth-data \
//	  --json '{"servingNetworkName": "5G:mnc001.mcc001.3gppnetwork.org", "ausfInstanceId": "5d1c8f0e-3b7a-4c2d-9e6f-0a1b2c3d4e5f"}'
//
// It authenticates no caller, and its answers hold keys, so it listens on loopback only.
// It stores the cards' keys in clear: a real one sets hss.Config.Encryption.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/imsauth/imsauth/protocol/hss"
	"github.com/imsauth/imsauth/store/postgres"
	"github.com/imsauth/imsauth/store/sqlite"
	"github.com/imsauth/imsauth/suci"
)

type options struct {
	listen, sqlite, postgres, subscribers string
	homeKeys                              []*suci.PrivateKey
}

func main() {
	var o options
	flag.StringVar(&o.listen, "listen", "127.0.0.1:8080", "loopback `address` to serve on")
	flag.StringVar(&o.sqlite, "sqlite", "udm.db", "SQLite `file`")
	flag.StringVar(&o.postgres, "postgres", "", "PostgreSQL `URL`, in place of SQLite; give its password in PGPASSWORD")
	flag.StringVar(&o.subscribers, "subscribers", "", "CSV `file` of MILENAGE cards to add, each MCC-MNC-MSIN,K,OPc (default: a test card, if there is nobody)")
	flag.Func("home-key", "`ID=file` of an X25519 or P-256 key in PKCS #8, to reveal SUCIs; repeatable (default: the test keys of TS 33.501, C.4)",
		func(arg string) error {
			key, err := readHomeKey(arg)
			o.homeKeys = append(o.homeKeys, key)
			return err
		})
	if flag.Parse(); flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if err := run(ctx, o, slog.Default()); err != nil {
		fmt.Fprintln(os.Stderr, "udm:", err)
		os.Exit(1)
	}
}

// run serves until ctx ends.
func run(ctx context.Context, o options, log *slog.Logger) (err error) {
	if host, _, _ := net.SplitHostPort(o.listen); !isLoopback(host) {
		return errors.New("-listen must be a loopback address and a port, since no caller is authenticated")
	}
	db, err := open(ctx, o)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	home, err := hss.New(hss.Config{Store: db.Subscribers(), Observer: audit(log)})
	if err != nil {
		return err
	}
	if err := provision(ctx, home, o.subscribers, log); err != nil {
		return err
	}
	if o.homeKeys == nil {
		log.Warn("SUCIs are revealed with published test keys: 1 for profile A, 2 for profile B")
		if o.homeKeys, err = testHomeKeys(); err != nil {
			return err
		}
	}
	revealer, err := suci.NewRevealer(suci.RevealerConfig{Keys: o.homeKeys})
	if err != nil {
		return err
	}
	return serve(ctx, o.listen, (&udm{home, revealer}).routes(), log)
}

type database interface {
	Subscribers() hss.Store
	Close() error
}

func open(ctx context.Context, o options) (database, error) {
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
	defer cancel()
	if o.postgres != "" {
		return postgres.Open(ctx, postgres.Config{URL: o.postgres})
	}
	return sqlite.Open(ctx, sqlite.Config{Path: o.sqlite})
}

// audit logs each vector, resynchronisation and failure to issue.
func audit(log *slog.Logger) hss.ObserverFunc {
	return func(ctx context.Context, e hss.Event) {
		if e.Op == hss.OpVectors || e.Op == hss.OpResync {
			log.InfoContext(ctx, string(e.Op), "impi", e.IMPI, "conflicts", e.Conflicts, "error", e.Err)
		}
	}
}

func serve(ctx context.Context, address string, handler http.Handler, log *slog.Logger) error {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	server := &http.Server{Handler: handler, ReadTimeout: 10 * time.Second, WriteTimeout: 20 * time.Second, Protocols: new(http.Protocols)}
	server.Protocols.SetHTTP1(true)
	server.Protocols.SetUnencryptedHTTP2(true) // as a core's functions speak without TLS
	log.Warn("listening; no caller is authenticated", "url", "http://"+listener.Addr().String())

	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
		return server.Shutdown(context.WithoutCancel(ctx))
	}
}

func isLoopback(host string) bool {
	addr, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && addr.IsLoopback()
}
