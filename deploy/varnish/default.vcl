# The one file to edit. Keep the others beside it.
vcl 4.1;

backend wordpress {
    .host = "127.0.0.1";
    .port = "8000";
}

# Where the sidecar connects from.
acl purgers {
    "127.0.0.1";
    "::1";
}

include "./wordpress.vcl";

# One of xkey.vcl, purgebyid-ban.vcl and purgebyid-xkey.vcl.
include "./xkey.vcl";
