// Fastly cannot be run here. The two subroutines that hold our rules for it are Varnish's language too, and run on that.
import { shippedConfig } from '../shipped-config.ts';
import { startVarnish } from '../varnish.ts';

const FRAME = `
  sub vcl_recv { call bypass_if_personal; return (hash); }
  sub vcl_backend_response { set beresp.grace = 0s; call choose_lifetime; return (deliver); }
  sub vcl_deliver {
    set resp.http.X-Cache = "MISS";
    if (obj.uncacheable) { set resp.http.X-Cache = "BYPASS"; }
    else if (obj.hits > 0) { set resp.http.X-Cache = "HIT"; }
  }`;

export function startFastlyRulesOnVarnish(backendPort: number) {
  const [rules] = shippedConfig('fastly/main.vcl').split('sub vcl_recv');
  return startVarnish({ backendPort, vcl: rules + FRAME });
}
