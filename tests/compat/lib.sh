# shellcheck shell=bash
# shellcheck disable=SC2034  # The variables are for the scripts that read this file.
# What the scripts in this folder share.
# shellcheck source=scripts/lib.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/lib.sh"

compat=$top/tests/compat
build_dir=$(realpath -m "${CARGO_TARGET_DIR:-$top/target}")
bin_dir=$(realpath -m "${LDP_BIN_DIR:-$build_dir/checked}")
released=$bin_dir/released

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
exit_on_signals
export BUF_CACHE_DIR=$scratch/buf

# Puts the files of the commit $1 into $scratch. They get today's date, or cargo could take them for built.
unpack_release() { git -C "$top" archive "$1" | tar -x --touch -C "$scratch"; }

# Runs cargo on those files. The build directory is shared, so that dependencies are not compiled again. Cargo
# names what it builds through a wrapper differently, which keeps the release's crates apart from today's.
release_cargo() {
    CARGO_TARGET_DIR=$scratch/target CARGO_BUILD_BUILD_DIR=$build_dir RUSTC_WORKSPACE_WRAPPER=$compat/unoptimised \
        "$top/scripts/cargo" "$@" --manifest-path "$scratch/Cargo.toml" --locked --workspace --profile checked
}

# Runs the package `surfaces` with Debian's own Python, because that is where its libraries go.
surfaces() (
    install_packages iproute2 openssl python3 python3-grpcio python3-protobuf
    cd "$compat"
    "$top/scripts/isolate" env GRPC_VERBOSITY=NONE GRPC_ENABLE_FORK_SUPPORT=0 /usr/bin/python3 -B -m surfaces "$@"
)

buf_version=1.75.0
buf=$cache/buf-$buf_version

# The Python package holds only the program, so it needs neither Node.js nor Go.
install_buf() {
    [[ ! -x $buf ]] || return 0
    install_packages ca-certificates python3 python3-venv
    say "Installing buf $buf_version into $cache"
    /usr/bin/python3 -m venv "$scratch/venv"
    "$scratch/venv/bin/pip" install --quiet --disable-pip-version-check --only-binary :all: --no-deps \
        "buf-bin==$buf_version"
    mkdir -p "$cache"
    cp "$scratch/venv/bin/buf" "$buf.$$"
    mv "$buf.$$" "$buf"
}
