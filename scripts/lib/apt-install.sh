# Run as root. Installs Debian packages without starting their services, now or at the next boot:
# this project runs its own instances, on loopback.
set -eu
export DEBIAN_FRONTEND=noninteractive

policy=/usr/sbin/policy-rc.d
enabled_units() { ls /etc/systemd/system/multi-user.target.wants 2>/dev/null || true; }
apt() { apt-get -q -o DPkg::Lock::Timeout=300 -o Acquire::Retries=3 "$@"; }

# A policy that is already there is the administrator's, and stays.
if [ ! -e "$policy" ]; then
  trap 'rm -f "$policy"' EXIT
  trap 'exit 1' HUP INT TERM
  printf '#!/bin/sh\nexit 101\n' >"$policy"
  chmod 755 "$policy"
fi

before=$(enabled_units)
# A fresh machine has no package lists. One unreachable source need not stop the install.
apt update || true
apt install -y --no-install-recommends "$@"

for unit in $(enabled_units); do
  case $unit in
    redis* | mariadb* | nginx* | varnish* | php* | apache* | prometheus*)
      printf '%s\n' "$before" | grep -qxF "$unit" || systemctl disable "$unit" 2>/dev/null || true
      ;;
  esac
done
