# Debian's Varnish, which is the one that the tests run.
FROM debian:bookworm-slim
RUN apt-get update && apt-get install -y --no-install-recommends varnish varnish-modules && rm -rf /var/lib/apt/lists
COPY varnish/wordpress.vcl varnish/xkey.vcl demo/default.vcl /etc/varnish/
CMD ["varnishd", "-F", "-a", ":80", "-f", "/etc/varnish/default.vcl", "-s", "malloc,128m"]
