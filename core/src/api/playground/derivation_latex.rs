//! A derivation as LaTeX. A part that would make it too wide gets a name, and a display of its own.

use super::derivation::{Claim, Derivation, Judgement};
use super::export::typewriter;

/// In characters, about what the text width of a plain article holds in small type.
const WIDTH: usize = 70;
/// The width of a part's name, or of a rule's.
const NAME: usize = 8;

fn text(text: &str) -> String {
    format!("\\mbox{{{}}}", typewriter(text))
}

/// With its width.
fn claim(claim: &Claim) -> (String, usize) {
    let width = |parts: &[&String]| parts.iter().map(|it| it.chars().count() + 3).sum();
    match claim {
        Claim::Command { pc, text: code } => {
            (format!("\\Gamma, {} \\vdash {}", text(pc), text(code)), width(&[pc, code]))
        }
        Claim::Expression { text: code, label } => {
            (format!("\\Gamma \\vdash {} : {}", text(code), text(label)), width(&[code, label]))
        }
        Claim::Flow { value, pc, name, target } => (
            format!(
                "{} \\oplus {} \\le \\Gamma({}) = {}",
                text(value),
                text(pc),
                text(name),
                text(target)
            ),
            width(&[value, pc, name, target]),
        ),
        Claim::Beyond(what) => {
            (format!("\\mbox{{\\emph{{no rule for {}}}}}", what.replace('`', "")), what.len() + 12)
        }
    }
}

fn tree(judgement: &Judgement, named: &mut Vec<String>) -> (String, usize) {
    let (conclusion, width) = claim(&judgement.claim);
    if !matches!(judgement.claim, Claim::Command { .. }) {
        let failing = format!("\\fbox{{${conclusion}$ fails, line {}}}", judgement.place.line);
        return if judgement.holds { (conclusion, width) } else { (failing, width + 14) };
    }
    let mut premises: Vec<_> = judgement
        .premises
        .iter()
        .map(|it| (tree(it, named), it.rule.is_empty() && it.premises.is_empty()))
        .collect();
    let total =
        |premises: &[((String, usize), bool)]| premises.iter().map(|it| it.0.1 + 2).sum::<usize>();
    if total(&premises) + NAME > WIDTH {
        for (part, _) in premises.iter_mut().filter(|it| !it.1) {
            named.push(std::mem::take(&mut part.0));
            *part = (format!("\\mathcal{{D}}_{{{}}}", named.len()), 3);
        }
    }
    // Premises that are still too wide go on several rows.
    let (mut rows, mut used) = (String::new(), 0);
    for ((part, width), _) in &premises {
        let is_full = used > 0 && used + width + NAME > WIDTH;
        rows += if is_full {
            " \\\\ \\displaystyle "
        } else if used > 0 {
            " \\quad "
        } else {
            ""
        };
        rows += part;
        used = width + 2 + if is_full { 0 } else { used };
    }
    let above = format!("\\begin{{array}}[b]{{@{{}}c@{{}}}}\\displaystyle {rows}\\end{{array}}");
    (
        format!("\\frac{{{above}}}{{{conclusion}}}\\,\\mbox{{\\textsc{{{}}}}}", judgement.rule),
        total(&premises).min(WIDTH).max(width) + NAME,
    )
}

impl Derivation {
    pub(super) fn to_latex(&self) -> String {
        let entries = self
            .environment
            .iter()
            .map(|(name, label)| format!("{}~:~{}", typewriter(name), typewriter(label)));
        let mut latex = format!(
            "{{\\small\\raggedright\\noindent $\\Gamma$ has {}.\n",
            Vec::from_iter(entries).join(", ")
        );
        let mut named = Vec::new();
        latex += &match &self.root {
            Some(root) => format!("\\[ {} \\]\n", tree(root, &mut named).0),
            None => "The program is too long for a derivation.\n".into(),
        };
        latex.extend(
            (1..)
                .zip(&named)
                .map(|(number, part)| format!("\\[ \\mathcal{{D}}_{{{number}}} = {part} \\]\n")),
        );
        latex.extend(
            self.also_refused
                .iter()
                .map(|line| format!("Line {line} is refused by a rule that is beyond these.\n")),
        );
        latex + "}\n"
    }
}
