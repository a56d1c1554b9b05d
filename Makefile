GO      ?= go
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
LDFLAGS  = -s -w -X github.com/hookconform/hookconform/internal/support/version.release=$(VERSION)
REPORTS ?= reports

# As a submodule, this may lie under a go.work that does not list it.
export GOWORK = off

golangci_version  = v2.15.0
gotestsum_version = v1.13.0
apidiff_version   = v0.0.0-20261121134650-e1094eeca1b5
golangci  = bin/golangci-lint-$(golangci_version)
gotestsum = bin/gotestsum-$(gotestsum_version)
apidiff   = bin/apidiff-$(apidiff_version)

# A workspace lets one command cover this module and interop, so that their tests share one pool.
# It is not committed, because it would make every build of the product depend on interop's modules.
workspace    = bin/go.work
both_modules = GOWORK="$(CURDIR)/$(workspace)"
all_packages = ./... ./interop/...

.PHONY: help build conformance test soak lint api docs bench clean

help: ## List the targets
	@grep -hE '^[a-z-]+:.*## ' $(MAKEFILE_LIST) | sed -E 's/:.*## /\t/' | expand -t 15

build: ## Build bin/hookconform
	@CGO_ENABLED=0 $(GO) build -trimpath -ldflags '$(LDFLAGS)' -o bin/ ./cmd/hookconform

# The user's values reach the shell as variables, never as text of the command.
# Only those given to make count, since URL and CONFIG are common names in the environment.
given = $(filter command line,$(origin $(1)))
option = $(if $(call given,$(1)),$(2) "$$HOOKCONFORM_MAKE_$(1)")
$(foreach name,PROVIDER URL CONFIG EFFECTS_URL,$(eval conformance: export HOOKCONFORM_MAKE_$(name) := $$(value $(name))))

conformance: build ## Judge the reference receiver, or PROVIDER= URL= [EFFECTS_URL=], or CONFIG=; ARGS= adds flags
	@bin/hookconform $(if $(call given,URL)$(call given,CONFIG)$(call given,EFFECTS_URL),run,demo) \
		$(call option,CONFIG,--config) $(call option,PROVIDER,--provider) \
		$(call option,URL,--url) $(call option,EFFECTS_URL,--effects-url) \
		--report "json=$(REPORTS)/conformance.json" --report "junit=$(REPORTS)/junit.xml" \
		--report "html=$(REPORTS)/conformance.html" $(ARGS)

# Linking the test programs costs more than running most of them, and go test links each anew unless -o keeps it.
# They are named after their folders, so no two folders with tests may have the same name.
run_tests = $(both_modules) $(gotestsum) --format pkgname --format-hide-empty-pkg -- -timeout 60m \
	-ldflags '-s -w' -o bin/tests$(findstring -race,$(TESTFLAGS))/
tested    = $(foreach module,interop .,$(shell $(GO) -C $(module) list -e -f '{{if or .TestGoFiles .XTestGoFiles}}{{.ImportPath}}{{end}}' ./...))
# The two slowest packages mostly wait. They start first, and do not count against the cores.
test_jobs = $(shell expr $$(getconf _NPROCESSORS_ONLN) + 2)

test: $(gotestsum) $(workspace) ## Run the tests of both modules; TESTFLAGS= adds flags of go test
	@$(run_tests) -p $(test_jobs) -parallel $(test_jobs) $(TESTFLAGS) ./e2e/matrix ./e2e $(tested)

soak_users    = $(shell grep -rlE --include='*_test.go' 'testkit\.(Soaking|Runs)' .)
soak_packages = $(sort ./e2e/matrix/ ./internal/run/engine/ $(dir $(soak_users)))

soak: $(gotestsum) $(workspace) ## Try every fault on every provider, and repeat the runs that make test does once
	@HOOKCONFORM_SOAK=1 $(run_tests) -count 1 -p 1 $(TESTFLAGS) $(soak_packages)

lint: $(golangci) $(workspace) ## Check that both modules are tidy, and run go vet and golangci-lint
	$(GO) mod tidy -diff
	$(GO) -C interop mod tidy -diff
	$(both_modules) $(GO) vet $(all_packages)
	$(both_modules) $(golangci) run $(all_packages)

api: $(apidiff) ## Hold the exported Go API against that of the last release; RECORD=COMMIT names a new one
	@APIDIFF="$(CURDIR)/$(apidiff)" .ci/api-check $(if $(call given,RECORD),record "$(RECORD)")

# A benchmark fails if it misses its target, and the rest still run. They need a quiet machine.
bench = $(both_modules) $(GO) test -run '^$$' -timeout 60m -bench '$(2)' -benchtime $(3) $(1)

bench: $(workspace) ## Measure the program for docs/performance.md
	@missed=; \
	$(call bench,./e2e,StartUp,100x) || missed=1; \
	$(call bench,./e2e,Suite,5x) || missed=1; \
	$(call bench,./e2e,Demo|Fleet,1x) || missed=1; \
	$(call bench,./e2e,Refusal,3x) || missed=1; \
	$(call bench,./e2e,LargestReport,1x) || missed=1; \
	$(call bench,./interop/serve,Serve,1x) || missed=1; \
	$(call bench,./interop/peers,Vegeta,5x) || missed=1; \
	$(call bench,./e2e,FlaskEarlyExit/budget=default,10x) || missed=1; \
	$(call bench,./internal/constanttime/timing,.,1x) || missed=1; \
	test -z "$$missed"

docs: ## Write the generated pages of docs/
	$(GO) run ./internal/dev/docgen

clean: ## Remove what was built
	rm -rf bin dist $(REPORTS)

# Its version of Go is the module's, since that chooses the defaults of GODEBUG.
$(workspace): go.mod interop/go.mod
	@mkdir -p $(@D) && rm -f $@
	@cd $(@D) && $(both_modules) $(GO) work init .. ../interop
	@$(GO) work edit -go=$$($(GO) list -m -f '{{.GoVersion}}') $@

# install_tool builds a pinned tool under a name that holds its version.
install_tool = GOBIN="$(CURDIR)/$@.tmp" $(GO) install $(1) && mv $@.tmp/* $@ && rmdir $@.tmp

$(golangci):
	$(call install_tool,github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(golangci_version))

$(gotestsum):
	$(call install_tool,gotest.tools/gotestsum@$(gotestsum_version))

$(apidiff):
	$(call install_tool,golang.org/x/exp/cmd/apidiff@$(apidiff_version))

include mk/*.mk
