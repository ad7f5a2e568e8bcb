# From the repository's root:  docker build -f docker/Dockerfile -t netland .
ARG BUILDER=rust:1.95-bookworm

FROM ${BUILDER} AS build
ARG FEATURES=cluster
WORKDIR /build
COPY . .
RUN cargo build --release --locked --features "${FEATURES}"
# The image holds the binary, the shared libraries that it links, and the root certificates that
# the S3 client needs. A static glibc would be smaller, but its name look-up can crash.
RUN mkdir -p /image/usr/local/bin /image/data /image/tmp \
    && cp target/release/netland /image/usr/local/bin/ \
    && cp --parents --dereference --target-directory /image \
        /etc/ssl/certs/ca-certificates.crt $(ldd target/release/netland | grep -o '/[^ ]*') \
    && chown 65532:65532 /image/data \
    && chmod 1777 /image/tmp
# The notices of all that: the binary's own, and Debian's for the libraries and the certificates.
RUN mkdir -p /image/usr/share/doc/netland \
    && target/release/netland licenses >/image/usr/share/doc/netland/copyright \
    && cp --parents --dereference --recursive --target-directory /image /usr/share/common-licenses \
        /usr/share/doc/libc6/copyright /usr/share/doc/libgcc-s1/copyright /usr/share/doc/ca-certificates/copyright

FROM scratch
COPY --from=build /image /
ENV PATH=/usr/local/bin NETLAND_BIND=0.0.0.0:8080 NETLAND_DATA_DIR=/data
USER 65532:65532
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s CMD ["netland", "health"]
ENTRYPOINT ["netland"]
CMD ["serve"]
