# The container image, the compose stack and the mock server's page. The Makefile that includes this defines LDFLAGS.

GO       ?= go
IMAGE    ?= hookconform
CA_ROOTS ?= $(firstword $(wildcard /etc/ssl/certs/ca-certificates.crt /etc/pki/tls/certs/ca-bundle.crt /etc/ssl/cert.pem))

image_build = CGO_ENABLED=0 GOOS=linux $(GO) build -trimpath -ldflags '$(LDFLAGS)'

.PHONY: image image-files compose lint-page

image: image-files ## Build the container image, FROM scratch
	docker build --tag "$(IMAGE)" .

compose: image-files ## Run the mock providers, the reference receiver and a conformance run in containers
	sh mk/compose/run.sh

# What the Dockerfile copies. The underscore keeps the go command out of the copied source.
image-files:
	$(if $(CA_ROOTS),,$(error no CA roots were found; name a PEM bundle in CA_ROOTS))
	mkdir -p bin/image/base/etc/ssl/certs bin/image/reference/_source bin/image/empty
	cat "$(CA_ROOTS)" > bin/image/base/etc/ssl/certs/ca-certificates.crt
	cp mk/compose/hookconform.yaml bin/image/reference/
	cp fixtures/receiver/compare_constant.go bin/image/reference/_source/
	$(image_build) -o bin/image/base/hookconform ./cmd/hookconform
	$(image_build) -o bin/image/reference/receiver ./fixtures/cmd/receiver
	chmod -R a+rX bin/image

# Needs Debian's eslint and node-typescript.
lint-page:
	NODE_PATH=/usr/share/nodejs eslint --format unix internal/mockserver/page/assets
	tsc --checkJs --project internal/mockserver/page
