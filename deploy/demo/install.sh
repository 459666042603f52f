# Installs WordPress and activates the plugin, once. It runs in the WP-CLI image.
set -eu

if ! wp core is-installed; then
  wp core install --url="$SITE_URL" --title='Purge demo' --skip-email \
    --admin_user=admin --admin_password="${DEMO_PASSWORD:?Set DEMO_PASSWORD in .env}" --admin_email=admin@example.com
  wp rewrite structure '/%postname%/'
fi
wp plugin activate purge-sidecar
