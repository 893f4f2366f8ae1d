//! The permalink format: what follows the `#`. docs/links.md describes it.

use crate::analysis::Scheme;
use crate::limits;
use crate::project::{Project, VERSION, View};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use crc::{CRC_32_ISO_HDLC, Crc, NoTable};
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_with_limit};

const BEST_COMPRESSION: u8 = 9;
/// The CRC-32 of zip and PNG. Links are too short for a table to pay.
const CRC32: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

#[derive(Debug, PartialEq)]
pub enum Target {
    Project(Box<Project>),
    Example(ExampleLink),
}

/// A short link. What it leaves out is as the example has it.
#[derive(Debug, Default, PartialEq)]
pub struct ExampleLink {
    pub name: String,
    pub scheme: Option<Scheme>,
    pub view: Option<View>,
    pub step: Option<u32>,
    pub sees: Option<crate::Sees>,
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
    let json = serde_json::to_vec(project).unwrap_or_default();
    if json.len() > limits::LINK_BYTES {
        return Err("this project is too large for a link");
    }
    let deflated = miniz_oxide::deflate::compress_to_vec(&json, BEST_COMPRESSION);
    let payload = [&CRC32.checksum(&deflated).to_be_bytes()[..], &deflated].concat();
    Ok(format!("v={}&d={}", project.version(), URL_SAFE_NO_PAD.encode(payload)))
}

impl ExampleLink {
    pub fn encode(&self) -> String {
        let mut fragment = format!("example={}", self.name);
        fragment.extend(self.scheme.map(|scheme| format!("&scheme={scheme}")));
        fragment.extend(self.view.map(|view| format!("&view={}", view.name())));
        fragment.extend(self.sees.map(|sees| format!("&sees={}", sees.name())));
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
    parameter(fragment, "embed") == Some("1")
}

pub fn decode(fragment: &str) -> Result<Target, LinkError> {
    let version = parameter(fragment, "v").map(str::parse::<u64>);
    match (version, parameter(fragment, "d"), parameter(fragment, "example")) {
        (Some(Ok(version)), ..) if version > VERSION => Err(LinkError::Newer),
        (Some(Ok(1..)), Some(data), None) => {
            inflate(data).map(|project| Target::Project(Box::new(project)))
        }
        (None, None, Some(name)) => {
            example(name, fragment).map(Target::Example).ok_or(LinkError::Damaged)
        }
        _ => Err(LinkError::Damaged),
    }
}

fn inflate(data: &str) -> Result<Project, LinkError> {
    let payload = URL_SAFE_NO_PAD.decode(data).map_err(|_| LinkError::Damaged)?;
    let (checksum, deflated) = payload.split_first_chunk().ok_or(LinkError::Damaged)?;
    if CRC32.checksum(deflated) != u32::from_be_bytes(*checksum) {
        return Err(LinkError::Damaged);
    }
    let json =
        decompress_to_vec_with_limit(deflated, limits::LINK_BYTES).map_err(|error| match error
            .status
        {
            TINFLStatus::HasMoreOutput => LinkError::TooLarge,
            _ => LinkError::Damaged,
        })?;
    let json = std::str::from_utf8(&json).map_err(|_| LinkError::Damaged)?;
    Project::from_json(json).map_err(|_| LinkError::Damaged)
}

fn example(name: &str, fragment: &str) -> Option<ExampleLink> {
    let mut link = ExampleLink { name: name.to_ascii_lowercase(), ..ExampleLink::default() };
    for pair in fragment.split('&') {
        match pair.split_once('=')? {
            ("scheme", name) => link.scheme = Some(name.parse().ok()?),
            ("view", name) => {
                link.view = Some(View::ALL.into_iter().find(|view| view.name() == name)?)
            }
            ("sees", name) => link.sees = Some(name.parse().ok()?),
            ("monitor", "none") => link.monitor = Some(None),
            ("monitor", name) => link.monitor = Some(Some(name.parse().ok()?)),
            ("step", number) => link.step = Some(number.parse::<u32>().ok()?.max(1)),
            // Sites add parameters of their own to links that pass through them.
            _ => {}
        }
    }
    Some(link)
}
