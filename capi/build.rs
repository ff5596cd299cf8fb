//! Gives the shared library the name that programs record when they link to it.

fn main() {
    let target = |key| std::env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    if target("VENDOR") == "apple" {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-install_name,@rpath/libfdgs_c.dylib");
    } else if target("FAMILY") == "unix" {
        // The interface only grows, so the name has no number, and is that of the file built.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libfdgs_c.so");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
