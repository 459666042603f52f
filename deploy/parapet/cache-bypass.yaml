# Keeps personal requests out of parapet's cache. Apply it in the site's namespace, and give the site's Ingress the
# annotation parapet.moonrhythm.io/cache-zone: wordpress
apiVersion: v1
kind: ConfigMap
metadata:
  name: wordpress
  labels:
    parapet.moonrhythm.io/cache: zone
data:
  overrides.yaml: |
    overrides:
      # Beginnings of names. Add any other cookie that changes what a page shows.
      - id: personal-cookies
        action: bypass
        filter: >-
          request.cookies.exists(name, name != "wordpress_test_cookie" && name.matches(
          r"^(wordpress_|wp-postpass_|comment_author_|wp_woocommerce_session_|woocommerce_|edd_items_in_cart|PHPSESSID)"))
      - id: personal-headers
        action: bypass
        filter: >-
          ["authorization", "x-wp-nonce", "cart-token", "x-http-method-override"].exists(name, name in request.headers)
      - id: personal-paths
        action: bypass
        filter: >-
          request.path.matches(r"/wp-admin(/|$)|\.php.*\.php") ||
          (request.path.contains(".php") && !request.path.contains("/index.php")) ||
          request.uri.matches(r"(?i)(^[^?]*|[?&]rest_route=)(/|%2F)wc(/|%2F)store(/|%2F)(v\d+(/|%2F))?(cart|checkout)\b")
