# `make drill` and `make test` install what they lack on Debian and Ubuntu. Run them as an ordinary user:
# they call sudo only to install packages and to make network namespaces.

export CARGO_TARGET_DIR ?= $(CURDIR)/target

CARGO := scripts/cargo
# Lints and tests share one profile and one set of features, so dependencies are compiled once.
CHECKED := --locked --workspace --profile checked
BUILD_PACKAGES := gcc libc6-dev
DRILL_PACKAGES := iproute2 kmod procps python3
TEST_PACKAGES := bird2 frr iperf3 iputils-arping iputils-ping nftables openssl prometheus protobuf-compiler \
	protobuf-compiler-grpc python3-grpcio python3-protobuf tcpdump tshark wireguard-tools
DEB_PACKAGES := binutils dpkg-dev python3
DEB_TEST_PACKAGES := $(DEB_PACKAGES) lintian man-db systemd

.PHONY: bench build deb drill test lint test-native test-kernel test-deb test-cargo-install test-packages test-build \
	check-kernel check-guest
.NOTPARALLEL:

build:
	@scripts/install-packages $(BUILD_PACKAGES)
	$(CARGO) build --locked --release

deb: build
	@scripts/install-packages $(DEB_PACKAGES)
	deploy/build-deb "$(CARGO_TARGET_DIR)/release" "$(CARGO_TARGET_DIR)/debian"

# For example: make drill ARGS='--mode rfc3478 --signal TERM --together'
drill: check-kernel
	$(CARGO) build --locked --release
	scripts/with-mpls deploy/drill --bin-dir "$(CARGO_TARGET_DIR)/release" $(ARGS)

# For example: make bench ARGS='--runs 1'
bench: export LDP_BIN_DIR = $(CARGO_TARGET_DIR)/release
bench: check-kernel test-build build
	scripts/isolate "$(CARGO_TARGET_DIR)/checked/ldp-bench" $(ARGS) single crowd scale latency border lists churn idle capacity
	LDP_VM_TIMEOUT=3600 scripts/with-mpls "$(CARGO_TARGET_DIR)/checked/ldp-bench" $(ARGS) kernel netem

test: test-packages check-kernel check-guest lint test-native test-kernel test-deb
	@echo "All lints and tests passed."

lint:
	@scripts/install-packages $(BUILD_PACKAGES) shellcheck
	$(CARGO) fmt --all --check
	shellcheck -x --severity=warning .ci/run $$(grep -ls 'shellcheck s' deploy/build-deb deploy/debian/* scripts/* tests/*/*)
	$(CARGO) clippy $(CHECKED) --all-targets -- -D warnings
	$(CARGO) check $(CHECKED)

test-native test-kernel: export LDP_BIN_DIR = $(CARGO_TARGET_DIR)/checked

# ARGS goes to each test binary. For example: make test-native ARGS=frr
test-native: test-build
	$(CARGO) test $(CHECKED) --no-fail-fast --config 'target."cfg(all())".runner="scripts/isolate"' -- $(ARGS)

test-kernel: check-kernel test-build
	$(CARGO) test $(CHECKED) --no-run --quiet --message-format=json >"$(LDP_BIN_DIR)/tests.json"
	scripts/with-mpls scripts/kernel-tests "$(LDP_BIN_DIR)/tests.json" $(ARGS)

# For example: make test-deb ARGS='-k LiveDrill'
test-deb: check-guest test-build
	tests/package/run "$(CARGO_TARGET_DIR)/checked" $(ARGS)

# Not part of `make test`, because it compiles everything a second time.
test-cargo-install: check-kernel
	@scripts/install-packages git
	tests/package/cargo-install

# The promises of docs/compatibility.md. The kernel tests upgrade daemons of the last release.
.PHONY: test-compat test-release-build
test: test-compat
test-kernel: test-release-build
test-compat test-release-build: export LDP_BIN_DIR = $(CARGO_TARGET_DIR)/checked

test-compat: test-build
	tests/compat/run

test-release-build: test-build
	tests/compat/build-release

# These two come before any compiling, so that a machine that cannot run the result says so at once.
check-kernel:
	@scripts/install-packages $(BUILD_PACKAGES) $(DRILL_PACKAGES)
	@scripts/with-mpls true

check-guest:
	@scripts/install-packages $(DEB_TEST_PACKAGES)
	@! command -v dpkg-query >/dev/null || tests/guest/vm true

test-packages:
	@scripts/install-packages $(BUILD_PACKAGES) $(DRILL_PACKAGES) $(TEST_PACKAGES) shellcheck

# --bins as well, because the lab runs ldpd and ldpctl.
test-build: test-packages
	$(CARGO) build $(CHECKED) --bins --tests
