FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY scripts/build.mjs scripts/
COPY src src/
COPY edge-worker/wrangler.json edge-worker/
COPY edge-worker/src edge-worker/src/
COPY edge-worker/migrations edge-worker/migrations/
RUN npm run build
RUN npm prune --omit=dev --omit=optional --ignore-scripts --no-audit --no-fund

# The image holds no Redis: give it REDIS_URL.
FROM node:22-bookworm-slim
WORKDIR /app
ENV NODE_ENV=production HOST=0.0.0.0 PORT=8080 DATA_DIR=/app/data
COPY --from=build /app/node_modules node_modules/
COPY --from=build /app/dist dist/
COPY package.json LICENSE ./
COPY wordpress-plugin wordpress-plugin/
RUN mkdir bin && ln -s ../dist/cli/main.js bin/purge-sidecar
RUN install -d -m 700 -o 1000 -g 1000 data
ENV PATH=/app/bin:$PATH
# The base image calls this user node. Kubernetes needs the number to see that it is not root.
USER 1000:1000
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=20s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT}/readyz`).then((answer) => process.exit(answer.ok ? 0 : 1))"]
ENTRYPOINT ["purge-sidecar"]
CMD ["serve"]
