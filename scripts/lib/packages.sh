# shellcheck shell=bash
# The Debian 12 packages that each command needs, and the function that installs the missing ones.
# shellcheck disable=SC2034  # The lists are read by the scripts that source this file.

build_packages=(
  g++ cmake ninja-build ccache mold pkgconf esbuild libjs-leaflet
  libboost1.81-dev libboost-json1.81-dev libboost-url1.81-dev
  libcereal-dev libcli11-dev libcurl4-openssl-dev libexpected-dev libfmt-dev libgeos-dev libpugixml-dev libroaring-dev
  libsctp-dev libsnmp-dev libspdlog-dev libsqlite3-dev libssl-dev libtomlplusplus-dev libusrsctp-dev
  libnghttp2-dev libsystemd-dev libutfcpp-dev libxmlsec1-dev prometheus-cpp-dev zlib1g-dev
)
demo_packages=(python3 snmptrapd curl)
packaging_packages=(binutils dpkg-dev file git)
# What the images of docker/Dockerfile hold, beside cbcd's own dependencies.
cbcd_image_packages=(ca-certificates curl systemd-standalone-sysusers)
prometheus_image_packages=(prometheus)
snmptrapd_image_packages=(snmptrapd)
fault_packages=(python3-pytest strace)
browser_packages=(chromium chromium-driver python3-selenium)
test_packages=(
  "${packaging_packages[@]}" "${fault_packages[@]}" docker-compose groff-base procps systemd
  libbenchmark-dev libgtest-dev libgmock-dev librapidcheck-dev
  python3-pytest python3-pytest-xdist python3-yaml python3-jsonschema
  perl tshark wireshark-common snmp snmpd smitools erlang-snmp prometheus
  "${browser_packages[@]}"
  user-mode-linux kmod iproute2 openssl xmlsec1 fish zsh osmo-bsc
)
bench_packages=(python3 libbenchmark-dev libgtest-dev libgmock-dev librapidcheck-dev)
fuzz_packages=(clang-19 libclang-rt-19-dev llvm-19 libgtest-dev libgmock-dev librapidcheck-dev)
lint_packages=(git clang-format-19 clang-tidy-19 mypy shellcheck)
# Only where there is no Node.js, since other builds of it conflict with these.
node_packages=(nodejs npm ca-certificates)

install_missing() {
  local package missing=() root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    command -v sudo >/dev/null || {
      echo "Run this as root, or install these packages first: ${missing[*]}" >&2
      return 1
    }
    root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${root[@]}" apt-get update -qq >&2
  "${root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

install_node() {
  command -v npm >/dev/null || install_missing "${node_packages[@]}"
}
