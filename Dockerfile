# One image for the operator and for tasks. The base must be Debian with Node 24 and npm.
ARG BASE_IMAGE=node:24-bookworm-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /src
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund --cache /tmp/npm && rm -rf /tmp/npm

# The packages under `external` in scripts/build.mjs. They ship with their dependencies, at the locked versions.
ARG UNBUNDLED="@duckdb/node-api fs-native-extensions libsql"
RUN install -D -m 644 package.json /unbundled/package.json && for name in ${UNBUNDLED}; do \
      npm query "#$name, #$name *" >/tmp/packages.json \
      && folders=$(node -p 'require("/tmp/packages.json").map((found) => found.location).join(" ")') \
      && cp -a --parents $folders /unbundled || exit 1; \
    done

COPY . .
RUN node scripts/build.mjs

FROM ${BASE_IMAGE}
# Debian's own Python refuses `pip install`. This environment accepts it, and from the image's user.
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
      bash ca-certificates python3 python3-venv tini tzdata \
    && rm -rf /var/lib/apt/lists/* /var/cache/apt/archives/*.deb /var/cache/apt/*.bin \
    && python3 -m venv /opt/venv \
    && mkdir /workspace \
    && chown -R 1000:1000 /opt/venv /workspace

# tini reaps what a script orphans; -s keeps it doing so in a Pod that shares its process namespace.
RUN node=$(command -v node) && cd /usr/local/bin \
    && printf '#!/bin/sh\nexec %s "$@"\n' "$node /opt/leat/dist/leat.js" >leat \
    && printf '#!/bin/sh\nexec %s "$@"\n' "$node /opt/leat/dist/operator.js" >leat-operator \
    && printf '#!/bin/sh\nexec %s "$@"\n' "$node /opt/leat/dist/web.js" >leat-web \
    && printf '#!/bin/sh\nexec %s "$@"\n' "/usr/bin/tini -s -- $node /opt/leat/dist/runner.js" >leat-runner \
    && chmod 755 leat leat-operator leat-web leat-runner

# With a read-only root, /tmp is the one place that is usually mounted writable.
ENV PATH=/opt/venv/bin:$PATH HOME=/tmp PIP_NO_CACHE_DIR=1 PYTHONUNBUFFERED=1
USER 1000:1000
WORKDIR /workspace
ENTRYPOINT []
CMD ["leat", "--help"]

COPY --from=build /unbundled/ /opt/leat/
COPY --from=build /src/dist/ /opt/leat/dist/
