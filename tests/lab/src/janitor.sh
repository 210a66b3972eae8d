# shellcheck shell=sh
# Reads the names of a lab's namespaces until the test closes the pipe, whether by finishing or by dying.
# Then it ends what runs in them, and removes them and the lab's folder, $1.
trap '' HUP INT TERM
for namespace in $(cat); do
    while pids=$(ip netns pids "$namespace") && [ -n "$pids" ]; do
        kill -KILL $pids
        sleep 0.01
    done
    ip netns delete "$namespace"
done
rm -rf "$1"
