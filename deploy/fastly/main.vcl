# Caches WordPress on Fastly for anonymous visitors: EDGE_TYPE=fastly. Upload it as the service's main custom VCL.
# Fastly puts the service's own settings, such as its hosts and shield, in place of the macros in capitals. Keep them.

sub bypass_if_personal {
    if (req.method != "GET" && req.method != "HEAD") {
        return (pass);
    }
    if (req.http.Authorization || req.http.X-WP-Nonce || req.http.Cart-Token || req.http.X-HTTP-Method-Override) {
        return (pass);
    }
    if (req.url ~ "^[^?]*/wp-admin([/?]|$)" || req.url ~ "^[^?]*(?<!/index)\.php") {
        return (pass);
    }
    # WooCommerce's cart and checkout in its Store API. In plain quotes, Fastly would decode the escapes.
    if (req.url ~ {"(?i)(^[^?]*|[?&]rest_route=)(/|%2F)wc(/|%2F)store(/|%2F)(v\d+(/|%2F))?(cart|checkout)\b"}) {
        return (pass);
    }
    # Beginnings of names. Add any other cookie that changes what a page shows.
    if (req.http.Cookie ~ "(?i)(^|;)\s*(?!wordpress_test_cookie=)(wordpress_|wp-postpass_|comment_author_|PHPSESSID)" ||
        req.http.Cookie ~ "(?i)(^|;)\s*(wp_woocommerce_session_|woocommerce_|edd_items_in_cart)") {
        return (pass);
    }
    # A page that others will be served is rendered without this visitor's cookies.
    unset req.http.Cookie;
}

sub choose_lifetime {
    if (beresp.http.Set-Cookie ||
        beresp.http.Cache-Control ~ "(?i)private|no-store|no-cache" ||
        beresp.http.Surrogate-Control ~ "(?i)private|no-store|no-cache" ||
        beresp.http.CDN-Cache-Control ~ "(?i)private|no-store|no-cache" ||
        beresp.http.Cloudflare-CDN-Cache-Control ~ "(?i)private|no-store|no-cache") {
        return (pass);
    }
    # A lifetime from the origin stands. Otherwise keep only what a purge can reach: tagged pages, and files by URL.
    if (!beresp.http.Expires && beresp.http.Surrogate-Control !~ "(?i)max-age" &&
        beresp.http.Cache-Control !~ "(?i)max-?age") {
        if (beresp.http.Surrogate-Key) {
            set beresp.ttl = 7d;
            # No purge reaches a browser, so it must not guess a lifetime. An edge reads this from its shield.
            set beresp.http.Cache-Control = "max-age=0, s-maxage=604800";
        } else if (beresp.status == 200 && bereq.url ~ "^[^?]*/wp-(content|includes)/") {
            set beresp.ttl = 1d;
        } else {
            return (pass);
        }
    }
}

sub vcl_recv {
#FASTLY recv
    if (req.method == "FASTLYPURGE") {
        # Without this, anyone may purge a URL.
        set req.http.Fastly-Purge-Requires-Auth = "1";
        return (lookup);
    }
    call bypass_if_personal;
    return (lookup);
}

sub vcl_hash {
    set req.hash += req.url;
    set req.hash += req.http.host;
#FASTLY hash
    return (hash);
}

sub vcl_hit {
#FASTLY hit
    return (deliver);
}

sub vcl_miss {
#FASTLY miss
    # WordPress answers 304 for a feed unless a post is newer, which would keep a softly purged one stale.
    unset bereq.http.If-Modified-Since;
    unset bereq.http.If-None-Match;
    return (fetch);
}

sub vcl_pass {
#FASTLY pass
    return (pass);
}

sub vcl_fetch {
#FASTLY fetch
    call choose_lifetime;
    return (deliver);
}

sub vcl_error {
#FASTLY error
    return (deliver);
}

sub vcl_deliver {
#FASTLY deliver
    # Fastly hides Surrogate-Key by itself.
    unset resp.http.Cache-Tag;
    return (deliver);
}

sub vcl_log {
#FASTLY log
}
