# Untested: see docs/install.md.
FROM docker.io/library/node:20-bookworm-slim AS ui
WORKDIR /ui
COPY ui .
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund && npm run build

FROM docker.io/library/rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
COPY --from=ui /ui/dist /dist
RUN PLANTWARD_UI_DIST=/dist cargo build --release --locked -p plantward && strip target/release/plantward

FROM docker.io/library/debian:bookworm-slim
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group plantward && install -d -o plantward -g plantward -m 700 /data /plant
COPY --from=build /source/target/release/plantward /usr/local/bin/
USER 10001:10001
ENV PLANTWARD_DATA=/data
VOLUME /data
WORKDIR /plant
EXPOSE 8443
ENTRYPOINT ["plantward"]
CMD ["run", "plant.toml"]
