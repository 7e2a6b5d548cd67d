//! Has the linker put the code of an ordinary start together, which `packaging/start_order.py` explains.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=start.ld");
    let var = |name| env::var(name).unwrap_or_default();
    // Other linkers than LLD and GNU's, such as mold, do not read such a script.
    let has_own_linker = !var("RUSTC_LINKER").is_empty() || var("CARGO_ENCODED_RUSTFLAGS").contains("link");
    if var("PROFILE") == "release" && var("CARGO_CFG_TARGET_OS") == "linux" && !has_own_linker {
        println!("cargo::rustc-link-arg-bins=-T{}/start.ld", var("CARGO_MANIFEST_DIR"));
    }
}
