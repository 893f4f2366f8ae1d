//! What the page is given to show for a step.

#![cfg(not(target_arch = "wasm32"))]
#![allow(clippy::unwrap_used, reason = "tests")]

use pyxflow::Scheme;
use pyxflow::playground::{Project, Session, read_policy};

#[test]
fn the_page_shows_an_objects_fields() {
    let program =
        "class A:\n    def __init__(self): self.open = 1\na = A()\na.kept = h\na.pin = 1\n";
    let policy = r#"{"levels": ["L < H"], "globals": {"h": "H", "A.pin": "H"}}"#;
    for (scheme, wanted) in [
        (Scheme::Precise, &["a H", "a.kept H", "a.open L = 1", "a.pin H"][..]),
        (Scheme::Pifthon, &["a H", "a.open H", "a.pin H"]),
    ] {
        let mut project = Project::new(program.into(), read_policy(policy).unwrap());
        project.scheme = scheme;
        let step = Session::open(&project).1.unwrap().step(u32::MAX, None).unwrap();
        let rows = step.locals.iter().map(|it| {
            let known = it.known.as_ref().map_or(String::new(), |it| format!(" = {it}"));
            format!("{} {}{known}", it.name, it.label)
        });
        let mut rows: Vec<_> = rows.collect();
        rows.sort();
        assert_eq!(rows, wanted, "{scheme}");
    }
}
