//! The steps as a table for lecture notes.

use super::Session;
use crate::analysis::domain::trace::Note;
use crate::report::Traced;
use crate::text::words::excerpt;
use serde::{Deserialize, Serialize};

const MOST_ROWS: usize = 2_000;
/// A longer `tabular` would run off its page.
const ROWS_ON_A_PAGE: usize = 20;
/// The three long columns wrap, so that the table fits the text width of a plain article.
const LATEX_COLUMNS: &str = r"rrp{.23\linewidth}llp{.15\linewidth}p{.19\linewidth}l";
const WRAPPED_COLUMNS: [usize; 3] = [2, 5, 6];
const HEADINGS: [&str; 8] =
    ["Step", "Line", "Statement", "Rule", "Pass", "pc", "Changes", "Checks"];

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum ExportFormat {
    Markdown,
    Latex,
    /// The typing derivation, as LaTeX.
    Derivation,
}

type Cells = [String; HEADINGS.len()];

impl Session {
    pub fn export(&self, format: ExportFormat) -> String {
        let trace = &self.traced.trace;
        let rows: Vec<Cells> =
            (0..trace.steps.len().min(MOST_ROWS)).map(|index| self.cells(index)).collect();
        let cut = (trace.is_cut || trace.steps.len() > rows.len())
            .then(|| format!("Only the first {} steps are shown.", rows.len()));
        match format {
            ExportFormat::Markdown => markdown(&rows, cut),
            ExportFormat::Latex => latex(&rows, cut),
            ExportFormat::Derivation => {
                self.derivation().map(|it| it.to_latex()).unwrap_or_default()
            }
        }
    }

    fn cells(&self, index: usize) -> Cells {
        let Traced { prepared, trace, .. } = &self.traced;
        let step = &trace.steps[index];
        let view = self.step(index as u32 + 1, None);
        let changed = view.iter().flat_map(|view| &view.locals).filter(|row| row.before.is_some());
        let mut passes: Vec<String> =
            self.traced.passes(step.scope).map(|(_, number, _)| number.to_string()).collect();
        passes.reverse();
        let mut checks = trace
            .notes(step)
            .iter()
            .filter_map(
                |note| if let Note::Check(check) = note { Some(check.passes()) } else { None },
            )
            .peekable();
        [
            (index + 1).to_string(),
            prepared.lines.line(step.span).to_string(),
            excerpt(step.span.of(prepared.lines.text())),
            self.traced.rule(step).into(),
            passes.join(", "),
            prepared.notation(Some(trace.call(step.scope).1.subject), step.pc),
            changed
                .map(|row| format!("{}: {}", row.name, row.label))
                .collect::<Vec<_>>()
                .join("; "),
            if checks.peek().is_none() {
                ""
            } else if checks.all(|passes| passes) {
                "pass"
            } else {
                "MISUSE"
            }
            .into(),
        ]
    }
}

fn markdown(rows: &[Cells], cut: Option<String>) -> String {
    let escape = |text: &String| -> String {
        let escaped = |c: char| match c {
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' => format!("\\{c}"),
            '<' => "&lt;".into(),
            '>' => "&gt;".into(),
            '&' => "&amp;".into(),
            _ if c.is_control() => " ".into(),
            _ => c.into(),
        };
        text.chars().map(escaped).collect()
    };
    let mut table = format!("| {} |\n|{}\n", HEADINGS.join(" | "), "---|".repeat(HEADINGS.len()));
    table.extend(
        rows.iter().map(|cells| format!("| {} |\n", cells.each_ref().map(escape).join(" | "))),
    );
    table.extend(cut.map(|note| format!("\n{note}\n")));
    table
}

pub(super) fn typewriter(text: &str) -> String {
    let escaped = |c: char| match c {
        // In typewriter type these are the true characters, under any font encoding.
        '\\' | '{' | '}' | '_' | '^' | '~' | '<' | '>' | '|' | '"' | '`' => {
            format!("\\symbol{{{}}}", c as u32)
        }
        '#' | '$' | '%' | '&' => format!("\\{c}"),
        '-' => "-{}".into(),
        ',' | '(' => format!("{c}\\allowbreak{{}}"),
        '⊕' => "$\\oplus$".into(),
        '⊥' => "$\\bot$".into(),
        '…' => "\\ldots{}".into(),
        ' '..='~' | 'À'..='Ï' | 'Ñ'..='Ý' | 'ß'..='ï' | 'ñ'..='ý' => c.into(),
        _ if c.is_control() => " ".into(),
        // pdfLaTeX stops at a character that it has no glyph for.
        _ => format!("[U+{:04X}]", c as u32),
    };
    if text.is_empty() {
        String::new()
    } else {
        format!("\\texttt{{{}}}", text.chars().map(escaped).collect::<String>())
    }
}

fn latex(rows: &[Cells], cut: Option<String>) -> String {
    let (environment, needs) = if rows.len() > ROWS_ON_A_PAGE {
        ("longtable", "% Needs \\usepackage{longtable}\n")
    } else {
        ("tabular", "")
    };
    let mut table = format!(
        "{needs}{{\\scriptsize\\setlength{{\\tabcolsep}}{{2pt}}\\noindent\n\
         \\begin{{{environment}}}{{{LATEX_COLUMNS}}}\n\\hline\n{} \\\\\n\\hline\n",
        HEADINGS.join(" & ")
    );
    for cells in rows {
        let mut cells = cells.each_ref().map(|it| typewriter(it));
        WRAPPED_COLUMNS.iter().for_each(|&column| cells[column].insert_str(0, "\\raggedright"));
        table += &format!("{} \\\\\n", cells.join(" & "));
    }
    table += &format!("\\hline\n\\end{{{environment}}}}}\n");
    table.extend(cut.map(|note| format!("\n{note}\n")));
    table
}
