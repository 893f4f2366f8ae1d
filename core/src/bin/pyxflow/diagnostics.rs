//! Findings, warnings and errors, drawn on the lines that they are about.

use crate::input::Source;
use crate::terminal::{harmless, harmless_char};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};
use pyxflow::{Error, Finding, Place, Root, Warning};
use std::cell::OnceCell;

/// A longer line is named, but not drawn.
const WIDEST_LINE: usize = 400;
/// Of one cause's findings, this many are drawn. The JSON has them all.
const MOST_EFFECTS: usize = 3;

pub struct Diagnostics<'a> {
    name: String,
    text: &'a str,
    /// Split only when a line is drawn.
    lines: OnceCell<Vec<&'a str>>,
    renderer: Renderer,
}

/// A place with its label, and whether it is the main one.
type Mark = (Place, String, AnnotationKind);

impl<'a> Diagnostics<'a> {
    pub fn new(source: &'a Source, stream: &impl RawStream) -> Diagnostics<'a> {
        let is_plain = AutoStream::choice(stream) == ColorChoice::Never;
        let renderer = if is_plain { Renderer::plain() } else { Renderer::styled() };
        Diagnostics {
            name: harmless(&source.name),
            text: &source.text,
            lines: OnceCell::new(),
            renderer,
        }
    }

    pub fn error(&self, error: &Error) -> String {
        self.simple(Level::ERROR, &error.message, error.place)
    }

    /// One line, for when there are too many to draw.
    pub fn brief(&self, level: &str, place: Option<Place>, message: &str) -> String {
        let place =
            place.map_or(String::new(), |place| format!(":{}:{}", place.line, place.column));
        format!("{}{place}: {level}: {}", self.name, harmless(message))
    }

    pub fn warning(&self, warning: &Warning) -> String {
        self.simple(Level::WARNING, &warning.message, warning.place)
    }

    /// A cause, with the path to its first finding, and the first few of the others.
    pub fn root(&self, root: &Root, findings: &[&Finding]) -> String {
        let (first, mut marks) =
            (findings[0], vec![(root.place, root.message.clone(), AnnotationKind::Primary)]);
        let ends = findings[1..].iter().take(MOST_EFFECTS - 1).filter_map(|it| it.path.last());
        let stops = first.path.iter().chain(ends).filter(|stop| stop.place.line != root.place.line);
        marks.extend(stops.map(|stop| (stop.place, stop.message.clone(), AnnotationKind::Context)));
        let lines = findings.iter().map(|it| it.place.line);
        let mut lines: Vec<u32> =
            lines.filter(|&line| marks.iter().all(|it| it.0.line != line)).collect();
        let group = self.drawn(Level::ERROR.with_name("misuse"), &first.title, marks);
        lines.sort_unstable();
        lines.dedup();
        let listed = Vec::from_iter(lines.iter().map(u32::to_string)).join(", ");
        let notes = [
            (first.message != root.message).then(|| first.message.clone()),
            Some(first.explanation.clone()),
            (!lines.is_empty())
                .then(|| format!("Other lines refused for the same cause: {listed}.")),
        ];
        let notes = notes.into_iter().flatten().map(|it| Level::NOTE.message(harmless(it)));
        self.renderer
            .render(&[group.elements(notes.chain([Level::HELP.message(harmless(&first.hint))]))])
    }

    fn simple(&self, level: Level<'static>, message: &str, place: Option<Place>) -> String {
        let marks = place.map(|place| (place, String::new(), AnnotationKind::Primary));
        self.renderer.render(&[self.drawn(level, message, marks.into_iter().collect())])
    }

    /// Hands the renderer only the lines that it needs, so the cost does not grow with the file.
    fn drawn(&self, level: Level<'static>, title: &str, mut marks: Vec<Mark>) -> Group<'_> {
        const FARTHEST_LINE: u32 = 200;
        let group = Group::with_title(level.primary_title(harmless(title)));
        let Some(&(main, ..)) = marks.first() else { return group };
        let lines = self.lines.get_or_init(|| self.text.split('\n').collect());
        let line = |number: u32| lines.get(number as usize - 1).copied().unwrap_or_default();
        if line(main.line).len() > WIDEST_LINE {
            let origin = annotate_snippets::Origin::path(&self.name)
                .line(main.line as usize)
                .char_column(main.column as usize);
            let label = Some(harmless(&marks[0].1)).filter(|label| !label.is_empty());
            return group.element(origin).elements(label.map(|label| Level::NOTE.message(label)));
        }
        marks.retain(|(place, ..)| {
            place.line.abs_diff(main.line) <= FARTHEST_LINE && line(place.line).len() <= WIDEST_LINE
        });
        let numbers = || marks.iter().map(|(place, ..)| place.line);
        let (first, last) =
            (numbers().min().unwrap_or(main.line), numbers().max().unwrap_or(main.line));

        let (mut text, mut starts) = (String::new(), Vec::new());
        for number in first..=last {
            starts.push(text.len());
            text.extend(line(number).chars().take(WIDEST_LINE).map(harmless_char).chain(['\n']));
        }
        let offset = |line: u32, column: u32| {
            let start = starts[(line - first) as usize];
            let chars = text[start..].chars().take_while(|&c| c != '\n').take(column as usize - 1);
            start + chars.map(char::len_utf8).sum::<usize>()
        };
        let annotations: Vec<_> = (marks.iter())
            .map(|(place, label, kind)| {
                let end_column =
                    if place.end_line == place.line { place.end_column } else { u32::MAX };
                let annotation =
                    kind.span(offset(place.line, place.column)..offset(place.line, end_column));
                if label.is_empty() { annotation } else { annotation.label(harmless(label)) }
            })
            .collect();
        group.element(
            Snippet::source(text)
                .line_start(first as usize)
                .path(&self.name)
                .annotations(annotations),
        )
    }
}
