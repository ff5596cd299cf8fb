//! Keeps `include/fdgs.h` in step with the source.

use std::path::Path;

#[test]
fn the_header_is_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    let builder = cbindgen::Builder::new().with_config(config).with_src(root.join("src/lib.rs"));
    let (mut generated, path) = (Vec::new(), root.join("include/fdgs.h"));
    builder.generate().unwrap().write(&mut generated);
    if std::env::var_os("FDGS_BLESS").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    assert!(
        std::fs::read(path).unwrap() == generated,
        "include/fdgs.h is stale; run `FDGS_BLESS=1 cargo test -p fdgs-capi`"
    );
}
