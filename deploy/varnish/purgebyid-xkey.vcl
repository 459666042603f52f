# For EDGE_TYPE=varnish-purgebyid. Needs varnish-modules, and leaves no list of bans to test hits against.
import xkey;

sub purge_tags {
    if (req.url ~ "^/@@purgebyid/[\w:-]+$") {
        return (synth(200, "Invalidated " + xkey.purge(regsub(req.url, "^/@@purgebyid/", "")) + " objects"));
    }
}

sub vcl_backend_response {
    if (beresp.http.X-Ids-Involved) {
        set beresp.http.xkey = regsuball(beresp.http.X-Ids-Involved, "#", " ");
    } else if (beresp.http.Surrogate-Key) {
        set beresp.http.xkey = beresp.http.Surrogate-Key;
    }
}
