# For EDGE_TYPE=varnish-purgebyid, on a Varnish without modules.

sub purge_tags {
    # The id becomes part of a regular expression, hence the narrow alphabet.
    if (req.url ~ "^/@@purgebyid/[\w:-]+$") {
        if (std.ban("obj.http.X-Ids-Involved ~ #" + regsub(req.url, "^/@@purgebyid/", "") + "#")) {
            return (synth(200, "Ban added"));
        }
        return (synth(400, "Cannot ban: " + std.ban_error()));
    }
}

sub vcl_backend_response {
    if (!beresp.http.X-Ids-Involved && beresp.http.Surrogate-Key) {
        set beresp.http.X-Ids-Involved = "#" + regsuball(beresp.http.Surrogate-Key, " ", "#") + "#";
    }
}
