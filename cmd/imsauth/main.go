// Imsauth computes and explains runs of Authentication and Key Agreement (AKA), and
// 5G's subscription concealed identifiers (SUCIs). To find out why an authentication
// failed, start with "imsauth check -help".
//
// Usage:
//
//	imsauth vector        make a vector, its GSM triplet, and its EPS and 5G keys
//	imsauth check         check a challenge and the terminal's answer, and explain a failure
//	imsauth resync        read the SQN in an AUTS, and give the next one to use
//	imsauth suci keygen   make a home network key
//	imsauth suci public   show the public half of a home network key
//	imsauth suci conceal  make a SUCI
//	imsauth suci reveal   recover the identity in a SUCI
//	imsauth version       show the version, the commit and the kernels in use
//
// GSM (Global System for Mobile Communications) is 2G, and EPS (evolved packet system)
// 4G. An SQN is a sequence number, and an AUTS the token with which a card asks to
// resynchronise it.
//
// Each command has -help, with an example, and -json. The exit status is 0 for
// success, 1 if the authentication or the SUCI is refused, and 2 for any other
// error. Results include session keys: treat them as secrets.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
)

func main() {
	os.Exit(run(os.Args[1:], &process{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr, getenv: os.Getenv}))
}

// A process is the surroundings of a command.
type process struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	getenv         func(string) string
}

func (p *process) warn(format string, args ...any) {
	fmt.Fprintf(p.stderr, "imsauth: warning: %s\n", fmt.Sprintf(format, args...))
}

// A command is one thing that the program does.
type command struct {
	name, summary string
	help          string // ends with an example
	// define declares the flags, and returns what to do once they are parsed.
	define func(*flags) action
}

// An action adds to the result, which is printed if it succeeds or is refused.
type action func(*process, *result) error

var commands = []command{vectorCommand, checkCommand, resyncCommand, keygenCommand, publicCommand, concealCommand, revealCommand, versionCommand}

// A refusal is a verdict on well-formed input, such as a wrong MAC.
type refusal struct{ error }

func refuse(format string, args ...any) error { return refusal{fmt.Errorf(format, args...)} }

func isRefusal(err error) bool { return errors.As(err, new(refusal)) }

// run returns the exit status.
func run(args []string, p *process) int {
	err := dispatch(args, p)
	if err == nil {
		return 0
	}
	fmt.Fprintln(p.stderr, "imsauth:", err)
	if isRefusal(err) {
		return 1
	}
	return 2
}

func dispatch(args []string, p *process) error {
	if len(args) > 0 && args[0] == "help" {
		args = slices.Concat(args[1:], []string{"-help"})
	}
	for _, c := range commands {
		if name := strings.Fields(c.name); len(args) >= len(name) && slices.Equal(args[:len(name)], name) {
			return c.run(args[len(name):], p)
		}
	}
	if slices.ContainsFunc(args, func(arg string) bool { return arg == "-h" || arg == "-help" || arg == "--help" }) {
		_, err := fmt.Fprintln(p.stdout, overview())
		return err
	}
	return fmt.Errorf("expected one of the commands below\n\n%s", overview())
}

func (c command) run(args []string, p *process) error {
	f := newFlags()
	act := c.define(f)
	asJSON := f.set.Bool("json", false, "print JSON, with bytes in lower-case hex")
	if err := f.parse(args); errors.Is(err, flag.ErrHelp) {
		_, err := fmt.Fprintf(p.stdout, "Usage: imsauth %s [flags]%s\n\n%s\n\nFlags:\n%s", c.name, f.operandUsage(), c.help, f.usage())
		return err
	} else if err != nil {
		return fmt.Errorf("%w; see imsauth %s -help", err, c.name)
	}
	var r result
	verdict := act(p, &r)
	if verdict != nil && !isRefusal(verdict) {
		return verdict
	}
	if _, err := io.WriteString(p.stdout, r.format(*asJSON)); err != nil {
		return err
	}
	return verdict
}

func overview() string {
	s := "Usage: imsauth COMMAND [flags]\n\nCommands:\n"
	for _, c := range commands {
		s += fmt.Sprintf("  %-13s %s\n", c.name, c.summary)
	}
	return s + `
For flags and an example: imsauth COMMAND -help
Exit status: 0 success, 1 authentication or SUCI refused, 2 any other error.`
}
