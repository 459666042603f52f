# Caches WordPress for anonymous visitors, and purges by URL and by prefix.
# It needs a backend and the ACL `purgers` before it, and a file that defines `purge_tags` after it.
import purge;
import std;

sub vcl_recv {
    # A purge returns before the built-in VCL lowers the host.
    if (req.http.Host) {
        set req.http.Host = regsub(std.tolower(req.http.Host), ":(80|443)$", "");
    }
    if (req.method == "PURGE" || req.method == "BAN") {
        call handle_purge;
    }

    call bypass_if_personal;
    # A page that others will be served is rendered without this visitor's cookies.
    unset req.http.Cookie;
}

sub bypass_if_personal {
    if (req.method != "GET" && req.method != "HEAD") {
        return (pass);
    }
    if (req.http.Authorization || req.http.X-WP-Nonce || req.http.Cart-Token || req.http.X-HTTP-Method-Override) {
        return (pass);
    }
    if (req.url ~ "^[^?]*/wp-admin([/?]|$)" ||
        req.url ~ "^[^?]*(?<!/index)\.php" ||
        # WooCommerce's cart and checkout in its Store API.
        req.url ~ "(?i)(^[^?]*|[?&]rest_route=)(/|%2F)wc(/|%2F)store(/|%2F)(v\d+(/|%2F))?(cart|checkout)\b") {
        return (pass);
    }
    # Beginnings of names. Add any other cookie that changes what a page shows.
    std.collect(req.http.Cookie, "; ");
    if (req.http.Cookie ~ "(?i)(^|;)\s*(?!wordpress_test_cookie=)(wordpress_|wp-postpass_|comment_author_|PHPSESSID)" ||
        req.http.Cookie ~ "(?i)(^|;)\s*(wp_woocommerce_session_|woocommerce_|edd_items_in_cart)") {
        return (pass);
    }
}

sub handle_purge {
    # Varnish has added the peer to X-Forwarded-For. A second entry is a visitor behind a TLS proxy on this machine.
    if (client.ip !~ purgers || req.http.X-Forwarded-For ~ ",") {
        return (synth(403, "Not allowed to purge"));
    }
    if (req.method == "BAN") {
        call ban_prefix;
    }
    call purge_tags;
    if (req.http.Soft-Purge) {
        return (hash);
    }
    return (purge);
}

# The path itself, what is under it and every query, but not a longer name: /blog spares /blogger.
sub ban_prefix {
    set req.http.X-Prefix = regsuball(regsub(req.url, "/$", ""), "[^\w/]", "\\\0");
    if (std.ban("obj.http.X-Ban-Host == " + req.http.Host +
        " && obj.http.X-Ban-Url ~ (?i)^" + req.http.X-Prefix + "([/?]|$)")) {
        return (synth(200, "Prefix banned"));
    }
    return (synth(400, "Cannot ban: " + std.ban_error()));
}

sub purge_softly {
    if (req.method == "PURGE") {
        purge.soft(0s);
        return (synth(200, "Purged softly"));
    }
}

sub vcl_hit {
    call purge_softly;
}

sub vcl_miss {
    call purge_softly;
}

sub vcl_pass {
    call purge_softly;
}

sub vcl_backend_fetch {
    # WordPress answers 304 for a feed unless a post is newer, which would keep a softly purged one stale.
    if (!bereq.uncacheable) {
        unset bereq.http.If-Modified-Since;
        unset bereq.http.If-None-Match;
    }
}

sub vcl_backend_response {
    if (bereq.uncacheable) {
        return (deliver);
    }
    # Bans that read only the object can be cleared in the background.
    set beresp.http.X-Ban-Host = bereq.http.Host;
    set beresp.http.X-Ban-Url = bereq.url;

    # A variant for each scheme, not a key for each, so that one purge takes both.
    if (beresp.http.Vary != "*") {
        set beresp.http.Vary = regsub(beresp.http.Vary + ", X-Forwarded-Proto", "^, ", "");
    }

    # A lifetime from the origin stands. Otherwise keep only what a purge can reach: tagged pages, and files by URL.
    if (beresp.ttl > 0s && !beresp.http.Expires && beresp.http.Cache-Control !~ "(?i)max-?age") {
        if (beresp.http.Surrogate-Key || beresp.http.X-Ids-Involved) {
            set beresp.ttl = 7d;
        } else if (beresp.status == 200 && bereq.url ~ "^[^?]*/wp-(content|includes)/") {
            set beresp.ttl = 1d;
        } else {
            set beresp.ttl = 0s;
        }
    }

    # The built-in VCL knows no header for CDNs, and overlooks Cache-Control when there is a Surrogate-Control.
    if (beresp.http.Cache-Control ~ "(?i)private|no-store|no-cache" ||
        beresp.http.Surrogate-Control ~ "(?i)private|no-store|no-cache" ||
        beresp.http.CDN-Cache-Control ~ "(?i)private|no-store|no-cache" ||
        beresp.http.Cloudflare-CDN-Cache-Control ~ "(?i)private|no-store|no-cache") {
        set beresp.ttl = 0s;
    }

    # How long after a soft purge, or its lifetime, the old page may be served while the new one is fetched.
    if (beresp.http.Cache-Control ~ "(?i)(must|proxy)-revalidate") {
        set beresp.grace = 0s;
    } else {
        set beresp.grace = 10m;
    }
}

sub vcl_deliver {
    if (obj.uncacheable) {
        set resp.http.X-Cache = "BYPASS";
    } else if (obj.hits > 0) {
        set resp.http.X-Cache = "HIT";
    } else {
        set resp.http.X-Cache = "MISS";
    }

    # A CDN in front needs the tags, and hides them itself.
    if (!req.http.CDN-Loop) {
        unset resp.http.Surrogate-Key;
        unset resp.http.Cache-Tag;
    }
    unset resp.http.xkey;
    unset resp.http.X-Ids-Involved;
    unset resp.http.X-Ban-Host;
    unset resp.http.X-Ban-Url;

    if (resp.http.Vary == "X-Forwarded-Proto") {
        unset resp.http.Vary;
    } else if (resp.http.Vary) {
        set resp.http.Vary = regsub(resp.http.Vary, "^X-Forwarded-Proto, |, X-Forwarded-Proto", "");
    }
}
