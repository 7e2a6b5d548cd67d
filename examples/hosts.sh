# What the examples with several hosts for one node share. It starts the `hosts` of `here`/plant.toml in `dir`.
# shellcheck shell=bash
if [[ -z ${PLANTWARD_BINARY:-} ]]; then
    cargo build --release --manifest-path "$here/../../Cargo.toml"
    PLANTWARD_BINARY=${CARGO_TARGET_DIR:-$here/../../target}/release/plantward
fi

mkdir -p "$dir"
is_first=false
if [[ ! -e $dir/${hosts[0]}.toml ]]; then
    is_first=true
    plant=$(<"$here/plant.toml")
    for number in "${!hosts[@]}"; do
        plant=${plant/$(printf "%64s" | tr ' ' "$number")/$("$PLANTWARD_BINARY" keygen --data "$dir/${hosts[number]}")}
    done
    for host in "${hosts[@]}"; do echo "$plant" >"$dir/$host.toml"; done
fi

declare -A processes
start() {
    "$PLANTWARD_BINARY" run "$dir/$1.toml" --host "$1" --data "$dir/$1" >>"$dir/$1.log" 2>&1 &
    processes[$1]=$!
}
source "$here/../processes.sh"

# Gives the account demo a new `password` on the host $1, and the first time a screen too.
furnish() {
    new_password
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
