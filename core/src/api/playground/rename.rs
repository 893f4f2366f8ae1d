//! Carries a renaming in the policy over to the program.

use crate::policy::PolicyModel;
use crate::report::Prepared;

/// The program with globals, principals or levels renamed, if it names any. The policy is the one
/// that still has the old names.
pub fn renamed_in_code(
    source: &str,
    policy: &PolicyModel,
    globals: &[(String, String)],
    principals: &[(String, String)],
) -> Option<String> {
    let program = Prepared::new(source, policy).ok()?.program;
    let new_name = |names: &[(String, String)], old: &str| {
        names.iter().find(|(before, _)| before == old).map(|(_, after)| after.clone())
    };
    let uses = program.mentions.iter().chain(&program.declarations);
    let uses = uses.filter(|(_, id)| program.is_global(*id)).filter_map(|&(span, id)| {
        let name = &program.variable(id).name;
        // `print` mentions `stdout` without naming it.
        let is_named = crate::text::canonical_name(span.of(source)) == name.as_str();
        Some((span, new_name(globals, name).filter(|_| is_named)?))
    });
    let readers = program.downgrades.iter().flat_map(|downgrade| &downgrade.names);
    let readers = readers.filter_map(|(span, name)| {
        let new = new_name(principals, name)?;
        let is_bare = span.of(source) == name && crate::language::syntax::is_name(&new);
        let quote = if span.of(source).starts_with('"') { '"' } else { '\'' };
        Some((
            *span,
            if is_bare { new } else { format!("{quote}{}{quote}", new.replace('\\', "\\\\")) },
        ))
    });
    let mut changes: Vec<_> = uses.chain(readers).collect();
    changes.sort_by_key(|(span, _)| span.start);
    changes.dedup();
    let (mut text, mut done) = (String::new(), 0);
    for (span, new) in &changes {
        text.extend([source.get(done..span.start as usize)?, new]);
        done = span.end as usize;
    }
    (!changes.is_empty()).then(|| text + &source[done..])
}

/// Whether the program has this name anywhere but in a string or a comment. It may have errors.
pub fn mentions(source: &str, name: &str) -> bool {
    crate::language::syntax::parse(source).0.names.iter().any(|it| it == name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_global_and_the_reader_are_renamed() {
        let policy =
            r#"{"subject": "S", "clearance": "(S,{S},{B})", "globals": {"x": "(S,{S},{})"}}"#;
        let policy = crate::playground::read_policy(policy).unwrap();
        let program = "def f(x): return x\ndef g():\n global x\n x += f(x=x) # x\n return downgrade(f'{x}B', {B, \"B\"})";
        let pair = |old: &str, new: &str| [(old.to_owned(), new.to_owned())];
        assert_eq!(
            renamed_in_code(program, &policy, &pair("x", "pin"), &pair("B", "Bob")).unwrap(),
            "def f(x): return x\ndef g():\n global pin\n pin += f(x=pin) # x\n return downgrade(f'{pin}B', {Bob, \"Bob\"})"
        );
        assert_eq!(renamed_in_code("t = 1", &policy, &pair("x", "pin"), &[]), None);
    }
}
