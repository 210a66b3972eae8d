# shellcheck shell=bash
# What the shell scripts share.
set -euo pipefail

top=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
# Debian leaves these out of an ordinary user's PATH.
export PATH=$PATH:/usr/sbin:/sbin
cache=${XDG_CACHE_HOME:-$HOME/.cache}/ldpd
# The programs of packages that were unpacked instead of installed.
[[ :$PATH: == *":$cache/bin:"* ]] || PATH=$cache/bin:$PATH

say() { echo "==> $*" >&2; }

die() {
    echo "${0##*/}: $*" >&2
    exit 2
}

# Prints the comment at the top of the calling script.
usage() {
    sed -n '2,/^[^#]/s/^# \?//p' "$0" >&2
    exit 2
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    else
        command -v sudo >/dev/null || die "'$1' needs root, and sudo is not installed"
        sudo "$@"
    fi
}

# Fills the array `carried` with the NAME=VALUE pairs that follow a command through sudo or into the guest.
carry_environment() {
    local name
    carried=()
    for name in $(compgen -e); do
        case $name in
        PATH | CI | LDP_* | RUST_* | PROPTEST_* | FOLLOW_SEEDS | STORE_TEST_SCALE | CARGO_MANIFEST_DIR)
            carried+=("$name=${!name}")
            ;;
        esac
    done
}

# Makes the EXIT trap run on Ctrl-C, on a hang-up and on SIGTERM too.
exit_on_signals() {
    trap 'exit 129' HUP
    trap 'exit 130' INT
    trap 'exit 143' TERM
}

# Prints every file of the project below the current directory, whether or not it is committed.
project_files() {
    find . -type d \( -name .git -o -name target -o -name node_modules -o -name __pycache__ -o -path ./fuzz/corpus \
        -o -exec test -e {}/CACHEDIR.TAG -o -e {}/pyvenv.cfg \; \) -prune -o -type f -printf '%P\n' | LC_ALL=C sort
}

# Prints the project's files whose name matches $1, or whose #! line matches $2.
files_in_language() {
    local file first
    project_files | while IFS= read -r file; do
        IFS= read -r -n 100 first <"$file" || true
        if [[ $file =~ $1 || ($first == '#!'* && $first =~ $2) ]]; then echo "$file"; fi
    done
}

install_packages() { "$top/scripts/install-packages" "$@"; }

# Fetches packages into the current directory, which needs no privilege.
apt_download() { apt-get -qq -o "APT::Sandbox::User=$(id -un)" download "$@"; }

# Unpacks the current directory's packages into the directory $1, and deletes them.
unpack_debs() {
    local file
    # Packages use either /lib or /usr/lib.
    mkdir -p "$1"/usr/{bin,lib}
    ln -s usr/bin usr/lib "$1/"
    for file in ./*.deb; do
        dpkg-deb --fsys-tarfile "$file" | tar -x --keep-directory-symlink --no-same-owner -C "$1"
        rm "$file"
    done
}
