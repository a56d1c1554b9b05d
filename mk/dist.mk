# Installing and packaging. The Makefile that includes this defines VERSION and LDFLAGS.

GO        ?= go
DIST      ?= dist
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64

go_bin        = $(or $(shell $(GO) env GOBIN),$(shell $(GO) env GOPATH | cut -d: -f1)/bin)
install_dir   = $(DESTDIR)$(if $(PREFIX),$(PREFIX)/bin,$(go_bin))
release_build = CGO_ENABLED=0 $(GO) build -trimpath -ldflags '$(LDFLAGS)'
# macOS has only the second.
sha256        = $(if $(shell command -v sha256sum),sha256sum,shasum -a 256)

archives = $(addprefix archive/,$(PLATFORMS))

# The manual, and all that it links to. The endings leave out what running an example has left behind.
example_files = $(addprefix examples/*/*.,go js json md py sql ts yaml yml) examples/*/features/*.feature
manual        = $(wildcard README.md CONTRIBUTING.md LICENSE* docs action.yml features/*.feature */example_test.go $(example_files))

.PHONY: install dist dist-clean $(archives)

install: ## Install into GOBIN, or into PREFIX/bin
	$(release_build) -o "$(install_dir)/" ./cmd/hookconform
	@echo "Installed hookconform $(VERSION) in $(install_dir)"

dist: $(archives) ## Build an archive for each of PLATFORMS, and their checksums, in dist/
	cd "$(DIST)" && $(sha256) hookconform_* > SHA256SUMS

# Archives of an earlier run would be listed among this one's checksums.
dist-clean:
	$(if $(strip $(PLATFORMS)),,$(error PLATFORMS is empty; give pairs such as linux/amd64))
	$(if $(filter windows/%,$(PLATFORMS)),$(if $(shell command -v zip),,$(error the Windows archives need zip)))
	rm -rf "$(DIST)"/hookconform_* "$(DIST)/SHA256SUMS"

$(archives): os = $(*D)
$(archives): arch = $(*F)
$(archives): name = hookconform_$(VERSION)_$(os)_$(arch)
$(archives): pack = $(if $(filter windows,$(os)),zip -qr $(name).zip,tar -czf $(name).tar.gz)
$(archives): archive/%: dist-clean
	GOOS=$(os) GOARCH=$(arch) $(release_build) -o "$(DIST)/$(name)/" ./cmd/hookconform
	@tar -cf "$(DIST)/$(name).tar" $(manual)
	cd "$(DIST)" && tar -C $(name) -xf $(name).tar && rm $(name).tar
	cd "$(DIST)" && $(pack) $(name) && rm -r $(name)
