//! docs/conformance.md cites only tests that exist.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

fn collect_tests(folder: &Path, names: &mut BTreeSet<String>) {
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
        if entry.file_type().unwrap().is_dir() && name != "target" && !name.starts_with('.') {
            collect_tests(&path, names);
        } else if name.ends_with(".rs") {
            let source = fs::read_to_string(&path).unwrap();
            let name = |after: &str| Some(after.split_once("fn ")?.1.split_once('(')?.0.to_owned());
            names.extend(source.split("#[test]").skip(1).filter_map(name));
        }
    }
}

/// Every code span with an underscore is taken for the name of a test.
#[test]
fn every_test_that_the_conformance_page_cites_exists() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let mut tests = BTreeSet::new();
    collect_tests(root, &mut tests);
    let page = fs::read_to_string(root.join("docs/conformance.md")).unwrap();
    let cited: Vec<&str> = page.split('`').skip(1).step_by(2).filter(|span| span.contains('_')).collect();
    assert!(!cited.is_empty());
    assert_eq!(Vec::from_iter(cited.into_iter().filter(|name| !tests.contains(*name))), [""; 0]);
}
