# `make image` builds the programs on the host and lays them out in bin/image, so nothing is pulled.

FROM scratch AS base
COPY bin/image/base/ /
COPY --chown=65532:65532 bin/image/empty/ /data/
COPY --chown=65532:65532 bin/image/empty/ /tmp/
USER 65532:65532
WORKDIR /data
ENTRYPOINT ["/hookconform"]

# For docker-compose.yml: adds the reference receiver, and the configuration that tests it.
FROM base AS reference
COPY bin/image/reference/ /

FROM base AS hookconform
EXPOSE 8025
CMD ["serve", "--listen", ":8025", "--data", "/data/mock.db"]
