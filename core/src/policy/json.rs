//! JSON that remembers where each value stands, so that a message can point at it.

use crate::text::Problem;
use crate::text::Span;
use crate::text::words::{code, did_you_mean, list};
use rustc_hash::FxHashSet;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

/// One value in a document. Its insides are parsed on demand, so depth never reaches the stack.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    document: &'a str,
    raw: &'a str,
}

pub struct Field<'a> {
    pub name: String,
    pub key: Node<'a>,
    pub value: Node<'a>,
}

pub struct Object<'a> {
    node: Node<'a>,
    pub fields: Vec<Field<'a>>,
}

impl<'a> Node<'a> {
    pub fn parse(document: &'a str) -> Result<Node<'a>, Problem> {
        match serde_json::from_str::<&RawValue>(document) {
            Ok(raw) => Ok(Node { document, raw: raw.get() }),
            Err(error) => Err(syntax_problem(document, &error)),
        }
    }

    pub fn span(self) -> Span {
        let start = self.raw.as_ptr() as usize - self.document.as_ptr() as usize;
        Span::new(start, start + self.raw.len())
    }

    pub fn raw(self) -> &'a str {
        self.raw
    }

    pub fn is_string(self) -> bool {
        self.raw.starts_with('"')
    }

    pub fn problem(self, message: impl Into<String>) -> Problem {
        let mut span = self.span();
        if self.raw.contains('\n') {
            span.end = span.start + 1;
        }
        Problem::at(span, message)
    }

    pub fn string(self, what: &str) -> Result<String, Problem> {
        self.read(what, "text in double quotes")
    }

    pub fn items(self, what: &str) -> Result<Vec<Node<'a>>, Problem> {
        let items: Vec<&RawValue> = self.read(what, "a list in `[ ]`")?;
        Ok(items.into_iter().map(|raw| self.child(raw)).collect())
    }

    pub fn object(self, what: &str) -> Result<Object<'a>, Problem> {
        let Pairs(pairs) = self.read(what, "an object in `{ }`")?;
        let mut seen = FxHashSet::default();
        let mut fields = Vec::new();
        for (key, value) in pairs {
            let key = self.child(key);
            let name = key.string("a key")?;
            if !seen.insert(name.clone()) {
                return Err(
                    key.problem(format!("{} appears twice in {what}; keep one", code(&name)))
                );
            }
            fields.push(Field { name, key, value: self.child(value) });
        }
        Ok(Object { node: self, fields })
    }

    pub fn read<T: Deserialize<'a>>(self, what: &str, shape: &str) -> Result<T, Problem> {
        serde_json::from_str(self.raw).map_err(|_| self.problem(format!("{what} must be {shape}")))
    }

    fn child(self, raw: &'a RawValue) -> Node<'a> {
        Node { document: self.document, raw: raw.get() }
    }
}

impl<'a> Object<'a> {
    /// Refuses any other key: a misspelt one would otherwise drop its part of the policy.
    pub fn with_keys(self, known: &[&str]) -> Result<Object<'a>, Problem> {
        let Some(stranger) = self.fields.iter().find(|it| !known.contains(&it.name.as_str()))
        else {
            return Ok(self);
        };
        let mut advice = did_you_mean(&stranger.name, known.iter().copied());
        if advice.is_empty() {
            advice = format!("; the keys here are {}", list(known.iter().map(|key| code(key))));
        }
        Err(stranger.key.problem(format!("unknown key {}{advice}", code(&stranger.name))))
    }

    pub fn get(&self, key: &str) -> Option<Node<'a>> {
        self.fields.iter().find(|field| field.name == key).map(|field| field.value)
    }

    pub fn require(&self, key: &str) -> Result<Node<'a>, Problem> {
        self.get(key).ok_or_else(|| self.node.problem(format!("the key `{key}` is missing here")))
    }
}

/// An object's members in order, duplicates included.
struct Pairs<'a>(Vec<(&'a RawValue, &'a RawValue)>);

impl<'a> Deserialize<'a> for Pairs<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Pairs(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Pairs<'a> {
    type Value = Pairs<'a>;

    fn expecting(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Pairs<'a>, A::Error> {
        while let Some(pair) = map.next_entry()? {
            self.0.push(pair);
        }
        Ok(self)
    }
}

fn syntax_problem(document: &str, error: &serde_json::Error) -> Problem {
    let end = document.trim_end().len();
    if end == 0 {
        return Problem::general("the file is empty");
    }
    if error.is_eof() {
        return Problem::at(
            Span::new(end, end),
            "the JSON ends too soon: a `}`, `]` or `\"` is missing, or the file is cut short",
        );
    }
    let lines_before = document.split_inclusive('\n').take(error.line().saturating_sub(1));
    let mut at = lines_before.map(str::len).sum::<usize>() + error.column();
    at = at.saturating_sub(1).min(document.len());
    while !document.is_char_boundary(at) {
        at -= 1;
    }
    let found = document[at..].chars().next().unwrap_or(' ');
    let before = document[..at].trim_end();
    if matches!(found, '}' | ']') && before.ends_with(',') {
        let comma = Span::new(before.len() - 1, before.len());
        return Problem::at(
            comma,
            format!("JSON allows no trailing comma before `{found}`; remove it"),
        );
    }
    let message = match found {
        '\'' => "JSON needs double quotes, not single ones".to_owned(),
        '“' | '”' | '‘' | '’' => {
            format!("`{found}` is a typographic quote; JSON needs a plain `\"`")
        }
        '`' => "this is a Markdown code fence; remove the lines of backticks".to_owned(),
        '/' | '#' => "JSON allows no comments; remove this one".to_owned(),
        _ => {
            let reason = error.to_string();
            format!(
                "this is not valid JSON: {}",
                reason.split(" at line ").next().unwrap_or_default()
            )
        }
    };
    Problem::at(Span::new(at, (at + found.len_utf8()).min(document.len())), message)
}
