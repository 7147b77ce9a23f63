// Command typecheck checks the library and all that it imports for each system that is named, as in
//
//	typecheck windows/amd64 linux/arm
//
// It finds what a cross-build would, such as a missing system call or a constant too large for a
// 32-bit int, without compiling the standard library anew for each.
package main

import (
	"fmt"
	"log"
	"os"
	"strings"

	"golang.org/x/tools/go/packages"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 {
		log.Fatal("usage: typecheck GOOS/GOARCH...")
	}
	for _, target := range os.Args[1:] {
		goos, goarch, ok := strings.Cut(target, "/")
		if !ok {
			log.Fatalf("%q is not GOOS/GOARCH", target)
		}
		pkgs, err := packages.Load(&packages.Config{
			// With NeedDeps, types come from the source, and not from compiled packages.
			Mode: packages.NeedName | packages.NeedImports | packages.NeedDeps | packages.NeedTypes,
			Dir:  "../..",
			Env:  append(os.Environ(), "GOOS="+goos, "GOARCH="+goarch, "CGO_ENABLED=0"),
		}, "./...")
		if err != nil {
			log.Fatalf("%s: %v", target, err)
		}
		if packages.PrintErrors(pkgs) > 0 || len(pkgs) == 0 {
			log.Fatalf("the library does not build for %s", target)
		}
		fmt.Printf("%s: %d packages\n", target, len(pkgs))
	}
}
