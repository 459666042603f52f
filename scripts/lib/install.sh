# Shared by the scripts in the folder above, which source it from the project's root.

say() { printf '%s\n' "$*" >&2; }
fail() { say "$@"; exit 1; }
has() { command -v "$1" >/dev/null 2>&1; }

ensure_node_modules() {
  has node && has npm || fail 'Install Node.js 20.19 or later, with npm: https://nodejs.org'
  node -e 'const [a, b] = process.versions.node.split("."); process.exit(a * 1000 + +b >= 20019 ? 0 : 1)' ||
    fail "Node.js $(node --version) is too old. Install 20.19 or later: https://nodejs.org"
  if ! node scripts/lib/npm-installed.mjs; then
    say 'Installing npm packages with npm ci.'
    npm ci --include=dev --no-audit --no-fund >&2
  fi
}

# Without a terminal, sudo has no way to ask for a password.
can_use_apt() {
  has apt-get && { [ "$(id -u)" = 0 ] || { has sudo && { [ -t 0 ] || sudo -n true 2>/dev/null; }; }; }
}

apt_install() {
  if [ "$(id -u)" = 0 ]; then
    say "Installing with apt, and starting no system service: $*"
    sh scripts/lib/apt-install.sh "$@" >&2
  else
    say "Installing with sudo apt, and starting no system service: $*"
    sudo sh scripts/lib/apt-install.sh "$@" >&2
  fi
}

ensure_debian_packages() {
  if ! has dpkg-query; then
    say "This is not Debian, so nothing is installed for you. You need the equivalents of: $*"
    return
  fi
  missing=
  for package; do
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing="$missing $package"
  done
  [ -n "$missing" ] || return 0
  can_use_apt || fail "Packages are missing. As root, run: apt-get update && apt-get install$missing"
  apt_install $missing
}
