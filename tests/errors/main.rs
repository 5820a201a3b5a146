//! Each kind of error and warning, as rustc shows it. `TRYBUILD=overwrite` renews the snapshots.

use std::fs;
use std::path::Path;

#[test]
fn snapshots() {
    // A relative `.include` starts from the manifest of the crate that trybuild makes.
    let manifest = Path::new(env!("CARGO_TARGET_TMPDIR")).join("../tests/trybuild/datalog-rules");
    fs::create_dir_all(&manifest).unwrap();
    fs::write(manifest.join("broken.dl"), include_str!("cases/broken.dl")).unwrap();
    trybuild::TestCases::new().compile_fail("tests/errors/cases/*.rs");
}
