//! The permalink format: what follows the `#`. docs/links.md describes it.

use crate::analysis::Scheme;
use crate::limits;
use crate::project::lesson::Lesson;
use crate::project::{Project, VERSION, View};
use crate::text;
use crate::text::Error;
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use crc::{CRC_32_ISO_HDLC, Crc, NoTable};
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_with_limit};

const CUT_OFF: [char; 2] = ['_', '-'];
const BEST_COMPRESSION: u8 = 9;
/// The CRC-32 of zip and PNG. Links are too short for a table to pay.
const CRC32: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

#[derive(Debug, PartialEq)]
pub enum Target {
    Project(Box<Project>),
    Example(String, Changes),
    /// These two with a page, from 0.
    Lesson(Lesson, usize),
    BuiltInLesson(String, usize, Changes),
}

/// How a short link's page differs from the built-in one.
#[derive(Debug, Default, PartialEq)]
pub struct Changes {
    pub scheme: Option<Scheme>,
    pub view: Option<View>,
    pub step: Option<u32>,
    pub sees: Option<crate::Sees>,
    pub as_written: Option<bool>,
    /// `Some(None)` switches off the example's own.
    pub monitor: Option<Option<crate::Monitor>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LinkError {
    Damaged,
    Newer,
    TooLarge,
}

pub fn encode(project: &Project) -> Result<String, &'static str> {
    sealed(project.version(), &serde_json::to_vec(project).unwrap_or_default())
}

pub fn encode_lesson(lesson: &Lesson) -> Result<String, &'static str> {
    sealed(lesson.link_version(), &serde_json::to_vec(lesson).unwrap_or_default())
}

fn sealed(version: u64, json: &[u8]) -> Result<String, &'static str> {
    if json.len() > limits::LINK_BYTES {
        return Err("this project is too large for a link");
    }
    let deflated = miniz_oxide::deflate::compress_to_vec(json, BEST_COMPRESSION);
    let payload = [&CRC32.checksum(&deflated).to_be_bytes()[..], &deflated].concat();
    let data = URL_SAFE_NO_PAD.encode(payload);
    // Markdown leaves such a last character out of a link.
    let end = if data.ends_with(CUT_OFF) { "&end=1" } else { "" };
    Ok(format!("v={version}&d={data}{end}"))
}

impl Changes {
    pub fn between(built_in: &Project, own: &Project) -> Changes {
        Changes {
            scheme: Some(own.scheme).filter(|&it| it != built_in.scheme),
            view: Some(own.view).filter(|&it| it != built_in.view),
            step: Some(own.step).filter(|&it| it != built_in.step),
            sees: Some(own.sees).filter(|&it| it != built_in.sees),
            as_written: Some(own.as_written).filter(|&it| it != built_in.as_written),
            monitor: Some(own.monitor).filter(|&it| it != built_in.monitor),
        }
    }

    pub fn apply_to(&self, project: Project) -> Project {
        Project {
            scheme: self.scheme.unwrap_or(project.scheme),
            view: self.view.unwrap_or(project.view),
            step: self.step.unwrap_or(project.step),
            sees: self.sees.unwrap_or(project.sees),
            as_written: self.as_written.unwrap_or(project.as_written),
            monitor: self.monitor.unwrap_or(project.monitor),
            ..project
        }
    }

    /// To follow the name in a short link.
    pub fn encode(&self) -> String {
        let mut fragment = String::new();
        fragment.extend(self.scheme.map(|scheme| format!("&scheme={scheme}")));
        fragment.extend(self.view.map(|view| format!("&view={}", view.name())));
        fragment.extend(self.sees.map(|sees| format!("&sees={}", sees.name())));
        fragment.extend(self.as_written.map(|it| format!("&as_written={}", u8::from(it))));
        fragment.extend(
            self.monitor.map(|it| format!("&monitor={}", it.map_or("none", crate::Monitor::name))),
        );
        fragment.extend(self.step.map(|step| format!("&step={step}")));
        fragment
    }
}

fn parameter<'a>(fragment: &'a str, key: &str) -> Option<&'a str> {
    fragment.split('&').find_map(|pair| pair.strip_prefix(key)?.strip_prefix('='))
}

/// Whether the page should show its compact view.
pub fn is_embedded(fragment: &str) -> bool {
    parameter(&tidied(fragment), "embed") == Some("1")
}

/// Whether the page that it opens starts with its verdict hidden.
pub fn is_for_vote(fragment: &str) -> bool {
    parameter(&tidied(fragment), "vote") == Some("1")
}

/// A link to the same lesson that does not say where to open it. Any other link stays as it is.
pub fn without_page(fragment: &str) -> String {
    let fragment = tidied(fragment);
    if let Some(name) = parameter(&fragment, "lesson") {
        return format!("lesson={name}");
    }
    fragment.split('&').filter(|pair| !pair.starts_with("page=")).collect::<Vec<_>>().join("&")
}

/// Whether a line of text is meant as a link, however damaged.
pub fn is_link(text: &str) -> bool {
    let starts = ["v=", "example=", "lesson=", "embed="];
    let is_meant = |(address, fragment): (&str, &str)| {
        (address.trim().is_empty() || address.contains("://"))
            && starts.iter().any(|start| tidied(fragment).starts_with(start))
    };
    text.split_once('#').is_some_and(is_meant)
}

/// Undoes what mail, chat and web pages do to a link.
pub fn tidied(fragment: &str) -> String {
    let mut text = fragment.to_owned();
    // Some pass a link through two such hands.
    for _ in 0..2 {
        text =
            percent_encoding::percent_decode_str(&text).decode_utf8_lossy().replace("&amp;", "&");
    }
    text.retain(|c| !c.is_whitespace() && c != '\u{200b}');
    text.trim_end_matches(['.', ',', ';', ':', '!', '?', ')', ']', '>', '"', '\'']).to_owned()
}

pub fn decode(fragment: &str) -> Result<Target, LinkError> {
    let fragment = &tidied(fragment);
    let version = parameter(fragment, "v").map(str::parse::<u64>);
    let page =
        parameter(fragment, "page").and_then(|it| it.parse::<usize>().ok()).unwrap_or(1).max(1) - 1;
    match (version, parameter(fragment, "d"), parameter(fragment, "example")) {
        (Some(Ok(version)), ..) if version > VERSION => Err(LinkError::Newer),
        (Some(Ok(1..)), Some(data), None) => {
            inflate(&mended(data).ok_or(LinkError::Damaged)?, page)
        }
        (None, None, None) if let Some(name) = parameter(fragment, "lesson") => {
            Ok(Target::BuiltInLesson(
                name.to_ascii_lowercase(),
                page,
                // Version 2 opened a lesson whatever else its link said.
                changes(fragment).unwrap_or_default(),
            ))
        }
        (None, None, Some(name)) => Ok(Target::Example(
            name.to_ascii_lowercase(),
            changes(fragment).ok_or(LinkError::Damaged)?,
        )),
        _ => Err(LinkError::Damaged),
    }
}

/// Reads a project file's text, or a link to one project.
pub fn project_in(text: &str) -> Result<Project, Error> {
    let text = text::normalise(text);
    let is_json = text.trim_start().starts_with('{');
    let why = match decode(text.split_once('#').map_or(&text, |(_, fragment)| fragment)) {
        _ if is_json && !Lesson::is_file(&text) => {
            return Project::from_json(&text)
                .map_err(|problem| Error::new(problem, &text::LineIndex::new(&text)));
        }
        Ok(Target::Project(project)) => return Ok(*project),
        _ if is_json => {
            "this is a lesson; open its page in the playground, and use that page's link"
        }
        Ok(Target::BuiltInLesson(..)) => {
            "this short link names a built-in lesson, and holds no program; download the lesson, or one page of it, from File"
        }
        Ok(Target::Lesson(..)) => "this is a link to a lesson; use the link of one page",
        Ok(Target::Example(..)) => {
            "this short link names a built-in example, and holds no program; download the project from File"
        }
        Err(LinkError::Newer) => "this link is from a newer version of PyX Flow",
        Err(LinkError::TooLarge) => "this link holds more than the size limit",
        Err(LinkError::Damaged) if is_link(&text) => "this link was cut short or altered",
        Err(LinkError::Damaged) => "this is neither a project file nor a link",
    };
    Err(Error::general(why))
}

/// Whether nothing of it is missing. This does not inflate it.
pub fn is_whole(fragment: &str) -> bool {
    let fragment = tidied(fragment);
    parameter(&fragment, "d").and_then(mended).is_some()
}

/// Released links may have lost their last characters. The checksum tells which.
fn mended(data: &str) -> Option<Vec<u8>> {
    let lost = ["", "_", "-", "__", "_-", "-_", "--"];
    lost.into_iter().find_map(|lost| unsealed(&format!("{data}{lost}")))
}

fn unsealed(data: &str) -> Option<Vec<u8>> {
    let payload = URL_SAFE_NO_PAD.decode(data).ok()?;
    let (checksum, deflated) = payload.split_first_chunk()?;
    (CRC32.checksum(deflated) == u32::from_be_bytes(*checksum)).then(|| deflated.into())
}

fn inflate(deflated: &[u8], page: usize) -> Result<Target, LinkError> {
    let json =
        decompress_to_vec_with_limit(deflated, limits::LINK_BYTES).map_err(|error| match error
            .status
        {
            TINFLStatus::HasMoreOutput => LinkError::TooLarge,
            _ => LinkError::Damaged,
        })?;
    let json = std::str::from_utf8(&json).map_err(|_| LinkError::Damaged)?;
    let target = match Lesson::is_file(json) {
        true => Lesson::from_json(json).map(|lesson| Target::Lesson(lesson, page)),
        false => Project::from_json(json).map(|project| Target::Project(Box::new(project))),
    };
    target.map_err(|_| LinkError::Damaged)
}

fn changes(fragment: &str) -> Option<Changes> {
    let mut link = Changes::default();
    for pair in fragment.split('&').filter(|pair| !pair.is_empty()) {
        match pair.split_once('=')? {
            ("scheme", name) => link.scheme = Some(name.parse().ok()?),
            ("view", name) => {
                link.view = Some(View::ALL.into_iter().find(|view| view.name() == name)?)
            }
            ("sees", name) => link.sees = Some(name.parse().ok()?),
            ("as_written", flag @ ("0" | "1")) => link.as_written = Some(flag == "1"),
            ("monitor", "none") => link.monitor = Some(None),
            ("monitor", name) => link.monitor = Some(Some(name.parse().ok()?)),
            ("step", number) => link.step = Some(number.parse::<u32>().ok()?.max(1)),
            // Sites add parameters of their own to links that pass through them.
            _ => {}
        }
    }
    Some(link)
}

/// The lesson in a file or a link. `None` if the text is not meant as one.
pub fn lesson_in(text: &str) -> Option<Result<Lesson, Error>> {
    let text = text::normalise(text);
    if text.trim_start().starts_with('{') {
        let placed = |problem| Error::new(problem, &text::LineIndex::new(&text));
        return Lesson::is_file(&text).then(|| Lesson::from_json(&text).map_err(placed));
    }
    match decode(text.split_once('#').map_or(&text, |(_, fragment)| fragment)) {
        Ok(Target::Lesson(lesson, _)) => Some(Ok(lesson)),
        _ => None,
    }
}
