//! docs/conformance.md cites only tests that exist, and docs/appendix-a.md only functions that do.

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

/// The doc comment of the function of this name.
fn doc_comment(source: &str, function: &str) -> Option<String> {
    let lines: Vec<&str> = source.lines().map(str::trim).collect();
    let at = lines.iter().position(|line| line.contains(&format!("fn {function}(")))?;
    let comment = lines[..at].iter().rev().take_while(|line| line.starts_with("///"));
    Some(comment.copied().collect())
}

#[test]
fn the_index_of_appendix_a_has_every_procedure_at_a_function_that_carries_its_number() {
    let engine = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = fs::read_to_string(engine.join("../docs/appendix-a.md")).unwrap();
    let mut numbers = Vec::new();
    for row in page.lines().filter(|line| line.starts_with("| A.")) {
        let cells: Vec<&str> = row.split('|').map(|cell| cell.trim().trim_matches('`')).collect();
        let [_, number, _title, file, function, _skipped, _] = cells[..] else { panic!("{row}") };
        let source = fs::read_to_string(engine.join("src").join(file)).expect(file);
        let comment = doc_comment(&source, function).expect(function);
        assert!(comment.contains(&format!("{number},")), "{function} does not name {number}");
        numbers.push(number.to_owned());
    }
    let events = (1..=15).map(|number| format!("A.1.{number}"));
    let common = (1..=8).map(|number| format!("A.2.{number}"));
    assert_eq!(numbers, Vec::from_iter(events.chain(common)));
}
