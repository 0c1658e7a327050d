FROM node:24-bookworm-slim AS build
WORKDIR /build
COPY package.json package-lock.json .npmrc ./
# The optional dependency is the embedded Postgres. A container is given DATABASE_URL instead.
RUN npm ci --omit=optional --ignore-scripts
COPY tsconfig.json tsconfig.build.json ./
COPY src src
RUN npm run build && npm prune --omit=dev --omit=optional --ignore-scripts

FROM node:24-bookworm-slim
ENV NODE_ENV=production
COPY --from=build /build/package.json /opt/stile/package.json
COPY --from=build /build/node_modules /opt/stile/node_modules
COPY --from=build /build/dist /opt/stile/dist
COPY migrations /opt/stile/migrations
COPY views /opt/stile/views
RUN chmod -R a+rX /opt/stile && chmod a+x /opt/stile/dist/cli/main.js \
  && ln -s /opt/stile/dist/cli/main.js /usr/local/bin/stile
# Mount stile.yaml here, with the files that it names.
WORKDIR /etc/stile
USER node
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:8080/readyz').then((r) => process.exit(r.ok ? 0 : 1))"]
ENTRYPOINT ["stile"]
CMD ["serve", "--listen", "0.0.0.0:8080"]
