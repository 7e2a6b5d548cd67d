# Keeps an example's processes running: each of `hosts` is begun by `start`, and logs to `dir`/HOST.log.
# shellcheck shell=bash
plantward() { "$PLANTWARD_BINARY" "$@"; }

await() {
    until grep -qs "$1" "${@:2}"; do
        for host in "${!processes[@]}"; do
            kill -0 "${processes[$host]}" 2>/dev/null || { cat "$dir/$host.log" >&2 && exit 1; }
        done
        sleep 0.1
    done
}
trap 'kill "${processes[@]}" 2>/dev/null; kill -CONT "${processes[@]}" 2>/dev/null; wait' EXIT
trap 'exit 0' INT TERM
mkdir -p "$dir"
rm -f "$dir"/*.log
for host in "${hosts[@]}"; do start "$host"; done

url_of() { grep -o -m 1 'http://[0-9.:]*' "$dir/$1.log"; }

new_password() { password=$(od -An -N8 -tx1 /dev/urandom | tr -d ' '); }

# Runs until Ctrl+C, and starts each host again some seconds after it has ended.
keep_running() {
    while true; do
        wait -n "${processes[@]}" || true
        for host in "${hosts[@]}"; do
            kill -0 "${processes[$host]}" 2>/dev/null && continue
            sleep "$1"
            start "$host"
            echo "$host is started again, as process ${processes[$host]}"
        done
    done
}
