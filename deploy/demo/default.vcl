# deploy/varnish/default.vcl with the names of the Compose demo. Varnish looks them up once, as it starts.
vcl 4.1;

backend wordpress {
    .host = "demo-wordpress";
}

acl purgers {
    "demo-sidecar";
}

include "./wordpress.vcl";
include "./xkey.vcl";
