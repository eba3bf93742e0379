# Any image with sh, tar, npm and Node 20.19 or later will do.
ARG BASE_IMAGE=docker.io/library/node:24-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /build
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
# The image holds what the npm package holds, with the production dependencies of the lock file.
RUN npm pack --loglevel=warn \
  && mkdir -p /opt/scrim \
  && tar -xzf graphql-scrim-*.tgz -C /opt/scrim --strip-components=1 \
  && cp package-lock.json /opt/scrim \
  && npm ci --prefix /opt/scrim --omit=dev --ignore-scripts --prefer-offline --no-audit --no-fund \
  && chmod -R a+rX /opt/scrim \
  && chmod a+x /opt/scrim/dist/cli/main.js

FROM ${BASE_IMAGE}
COPY --from=build /opt/scrim /opt/scrim
RUN ln -s /opt/scrim/dist/cli/main.js /usr/local/bin/scrim
# Every address of IPv6 and IPv4, or of IPv4 alone on a host without IPv6.
ENV NODE_ENV=production SCRIM_HOST=::
# A number, so that Kubernetes can tell that it is not root. It owns no file of scrim's.
USER 1000:1000
WORKDIR /etc/scrim
EXPOSE 4000
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:' + (process.env.SCRIM_PORT || 4000) + '/readyz').then((r) => process.exit(r.ok ? 0 : 1), () => process.exit(1))"]
ENTRYPOINT ["scrim"]
CMD ["serve"]
