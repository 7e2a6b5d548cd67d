# What the examples with several hosts for one node share. It starts the `hosts` of `here`/plant.toml in `dir`.
# shellcheck shell=bash
if [[ -z ${PLANTWARD_BINARY:-} ]]; then
    cargo build --release --manifest-path "$here/../../Cargo.toml"
    PLANTWARD_BINARY=${CARGO_TARGET_DIR:-$here/../../target}/release/plantward
fi
plantward() { "$PLANTWARD_BINARY" "$@"; }

mkdir -p "$dir"
is_first=false
if [[ ! -e $dir/${hosts[0]}.toml ]]; then
    is_first=true
    plant=$(<"$here/plant.toml")
    for number in "${!hosts[@]}"; do
        plant=${plant/$(printf "%64s" | tr ' ' "$number")/$(plantward keygen --data "$dir/${hosts[number]}")}
    done
    for host in "${hosts[@]}"; do echo "$plant" >"$dir/$host.toml"; done
fi

declare -A processes
start() {
    "$PLANTWARD_BINARY" run "$dir/$1.toml" --host "$1" --data "$dir/$1" >>"$dir/$1.log" 2>&1 &
    processes[$1]=$!
}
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
rm -f "$dir"/*.log
for host in "${hosts[@]}"; do start "$host"; done

url_of() { grep -o -m 1 'http://[0-9.:]*' "$dir/$1.log"; }

# Gives the account demo a new `password` on the host $1, and the first time a screen too.
furnish() {
    password=$(od -An -N8 -tx1 /dev/urandom | tr -d ' ')
    if $is_first; then
        plantward user add demo --role admin --password-stdin --data "$dir/$1" <<<"$password"
        mkdir -p "$dir/hmi/screens"
        sed "s/STATION/station/g" "$here/../river/screen.toml" >"$dir/hmi/screens/station.toml"
        PLANTWARD_TOKEN=$(plantward token create screens --role engineer --data "$dir/$1") \
            plantward screens push "$dir/hmi" --url "$(url_of "$1")"
    else
        plantward user password demo --password-stdin --data "$dir/$1" <<<"$password"
    fi >/dev/null
}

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
