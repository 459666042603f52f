# For EDGE_TYPE=varnish-xkey. Needs varnish-modules.
import xkey;

sub purge_tags {
    if (req.http.xkey) {
        return (synth(200, "Invalidated " + xkey.purge(req.http.xkey) + " objects"));
    }
    if (req.http.xkey-softpurge) {
        return (synth(200, "Invalidated " + xkey.softpurge(req.http.xkey-softpurge) + " objects"));
    }
}

sub vcl_backend_response {
    # The module indexes this header and no other.
    if (beresp.http.Surrogate-Key) {
        set beresp.http.xkey = beresp.http.Surrogate-Key;
    }
}
