//! Runs the rules on names in place of labels, to print constraints as the paper's table does.

use super::{Domain, Event, Manner, Request, Site, Taint};
use crate::analysis::scheme::Scheme;
use crate::language::resolve::program::{Program, StepKind, VariableId};
use crate::text::Problem;
use crate::text::{LineIndex, Span};
use rustc_hash::FxHashMap;

/// A join of globals' labels, one bit each. The last bit stands for all that do not fit.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Terms(u128);

impl Taint for Terms {
    fn join(&self, other: &Terms) -> Terms {
        Terms(self.0 | other.0)
    }
}

const LAST: usize = u128::BITS as usize - 1;

/// What one scheme makes of one line, over all its passes and calls.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct LineConstraints {
    pub pc: String,
    pub constraints: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Form {
    FlowsTo(VariableId),
    Becomes(VariableId),
    Progress,
}

struct Symbols<'a> {
    program: &'a Program,
    lines: &'a LineIndex,
    /// The name of each bit: the globals that the program mentions, then its downgrades.
    names: Vec<String>,
    bits: Vec<Terms>,
    first_downgrade: usize,
    /// By line.
    pcs: Vec<Option<Terms>>,
    constraints: FxHashMap<(Span, Form), (Terms, Terms)>,
}

fn bit(index: usize) -> Terms {
    Terms(1 << index.min(LAST))
}

/// One entry for each line, from line 0. A line that is never analysed has an empty pc.
pub fn constraints(
    subject: crate::analysis::Subject,
    scheme: Scheme,
    lines: &LineIndex,
) -> Result<Vec<LineConstraints>, Problem> {
    let crate::analysis::Subject { program, rules, .. } = subject;
    let (mut names, mut bits) = (Vec::new(), Vec::new());
    for (global, mention) in rules.globals.iter().zip(program.first_mentions()) {
        bits.push(if mention.is_some() { bit(names.len()) } else { Terms::default() });
        names.extend(mention.map(|_| format!("λ({})", global.name)));
    }
    let first_downgrade = names.len();
    names.extend(
        program.downgrades.iter().map(|downgrade| format!("↓{}", lines.line(downgrade.span))),
    );
    let (pcs, constraints) = (vec![None; lines.count() + 1], Default::default());
    let mut symbols = Symbols { program, lines, names, bits, first_downgrade, pcs, constraints };
    subject.walk(scheme, &mut symbols)?;

    let spelled_pc = |pc: &Option<Terms>| pc.map(|pc| symbols.spelled(pc)).unwrap_or_default();
    let mut table: Vec<_> = symbols
        .pcs
        .iter()
        .map(|pc| LineConstraints { pc: spelled_pc(pc), constraints: Vec::new() })
        .collect();
    let mut constraints: Vec<_> = symbols.constraints.iter().collect();
    constraints.sort_by_key(|((span, form), _)| (span.start, *form));
    for (&(span, form), &(left, right)) in constraints {
        let text = match form {
            Form::FlowsTo(_) => format!("{} ≤ {}", symbols.spelled(left), symbols.spelled(right)),
            Form::Progress => format!("progress ← {}", symbols.spelled(right)),
            Form::Becomes(variable) => {
                format!("λ({}) ← {}", program.variable(variable).name, symbols.spelled(right))
            }
        };
        table[lines.line(span) as usize].constraints.push(text);
    }
    Ok(table)
}

impl Symbols<'_> {
    fn spelled(&self, terms: Terms) -> String {
        let present = self
            .names
            .iter()
            .take(LAST + 1)
            .enumerate()
            .filter(|(index, _)| bit(*index).0 & terms.0 != 0);
        let names: Vec<&str> =
            present.map(|(index, name)| if index == LAST { "…" } else { name }).collect();
        if names.is_empty() { "⊥".into() } else { names.join(" ⊕ ") }
    }

    fn constrain(&mut self, span: Span, form: Form, left: Terms, right: Terms) {
        let sides = self.constraints.entry((span, form)).or_default();
        *sides = (sides.0.join(&left), sides.1.join(&right));
    }
}

impl Domain for Symbols<'_> {
    type Taint = Terms;

    fn global(&mut self, variable: VariableId) -> Terms {
        self.bits[variable.0 as usize]
    }

    fn released(&self, request: &Request<Terms>) -> Terms {
        bit(self.first_downgrade + request.index as usize)
    }

    fn shows_steps(&self) -> bool {
        true
    }

    fn observe(&mut self, site: &Site<Terms>, event: Event<Terms>) {
        match event {
            Event::Write { variable, source } => {
                self.constrain(
                    site.span,
                    Form::FlowsTo(variable),
                    source.join(site.context),
                    self.bits[variable.0 as usize],
                );
            }
            Event::ReturnGlobal { variable, label, pc } => {
                self.constrain(site.span, Form::FlowsTo(variable), *pc, *label)
            }
            Event::Assign { variable, manner, source, old, new } if manner != Manner::Guard => {
                if self.program.is_global(variable) {
                    self.constrain(site.span, Form::FlowsTo(variable), *source, *old);
                }
                self.constrain(site.span, Form::Becomes(variable), Terms::default(), *new);
            }
            Event::Halt { deciding, .. } if deciding.join(site.context) != Terms::default() => {
                self.constrain(
                    site.span,
                    Form::Progress,
                    Terms::default(),
                    site.progress.join(deciding).join(site.context),
                );
            }
            Event::Step(kind)
                if !matches!(kind, StepKind::Join | StepKind::Call | StepKind::Def) =>
            {
                self.pcs[self.lines.line(site.span) as usize]
                    .get_or_insert_default()
                    .absorb(&site.pc);
            }
            _ => {}
        }
    }
}
