FROM --platform=$BUILDPLATFORM golang:1.26 AS build
ARG TARGETOS TARGETARCH
WORKDIR /src
COPY . .
RUN GOOS=$TARGETOS GOARCH=$TARGETARCH make build && mkdir -m 1777 /scratch

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build --chown=65532:65532 /scratch /tmp
COPY --from=build /src/bin/sigbench /usr/local/bin/sigbench
USER 65532:65532
WORKDIR /tmp
ENTRYPOINT ["sigbench"]
