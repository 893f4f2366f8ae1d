//! Files that hold other files: zips and mail.

use super::{Found, Rank, Reader, TOO_LARGE};
use crate::exercise::handins::{formats, is_system_file, links};
use crate::{limits, text};
use mail_parser::mailbox::mbox::MessageIterator;
use mail_parser::{Message, MessageParser, MimeHeaders};
use std::io::{Cursor, Read};

const TOO_MUCH: &str =
    "one marking unpacks at most 500 MB, and that was used up before this file; mark it separately";
const UNKNOWN_METHOD: &str = "it is packed in a way that cannot be read here; unpack the zip first";

impl Reader<'_> {
    pub(super) fn read_zip(&mut self, path: &str, bytes: &[u8], depth: usize) {
        if depth >= limits::NESTED_ARCHIVES {
            return self.refuse(path, "this zip is inside too many others; unpack it first");
        } else if bytes.len() > limits::ZIP_BYTES {
            return self
                .refuse(path, "this zip is larger than the limit of 100 MB; unpack it first");
        }
        let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else {
            return self.refuse(path, "this zip is damaged or cut short, or of a kind that cannot be read here; try unpacking it first");
        };
        if archive.len() > limits::ZIP_ENTRIES {
            return self.refuse(path, "this zip has more than the limit of 10,000 files");
        }
        let before = self.found.len();
        for index in 0..archive.len() {
            let Ok(entry) = archive.by_index_raw(index) else {
                self.refuse(path, format!("file {} in this zip is damaged", index + 1));
                continue;
            };
            // macOS writes UTF-8 names, but does not say so.
            let name = match std::str::from_utf8(entry.name_raw()) {
                Ok(name) => name.to_owned(),
                Err(_) => entry.name().map(|it| it.to_string()).unwrap_or_default(),
            };
            let (inner, is_folder) = (format!("{path}/{name}"), entry.is_dir());
            drop(entry);
            if is_folder || is_system_file(&name) || self.is_full(&inner) {
                continue;
            }
            match formats::foreign(&name, &[]).map_or_else(|| self.unpack(&mut archive, index), Err)
            {
                Ok(bytes) => self.read(&inner, &bytes, depth + 1),
                Err(why) => self.refuse(&inner, why),
            }
        }
        if self.found.len() == before {
            self.refuse(path, "this zip holds no answer");
        }
    }

    /// The size that a zip states may be false, so the reading itself is limited.
    fn unpack(
        &mut self,
        archive: &mut zip::ZipArchive<Cursor<&[u8]>>,
        index: usize,
    ) -> Result<Vec<u8>, String> {
        let entry = archive.by_index(index).map_err(|error| match error {
            zip::result::ZipError::UnsupportedArchive(zip::result::ZipError::PASSWORD_REQUIRED) => {
                "it is locked with a password; unpack the zip first"
            }
            _ => UNKNOWN_METHOD,
        })?;
        if ![zip::CompressionMethod::STORE, zip::CompressionMethod::DEFLATE]
            .contains(&entry.compression())
        {
            return Err(UNKNOWN_METHOD.into());
        }
        let (most, mut bytes) = (limits::HANDED_IN_FILE_BYTES.min(self.unpacked_left), Vec::new());
        if entry.size() > limits::HANDED_IN_FILE_BYTES as u64 {
            return Err(TOO_LARGE.into());
        }
        let outcome = entry.take(most as u64 + 1).read_to_end(&mut bytes);
        self.unpacked_left = self.unpacked_left.saturating_sub(bytes.len());
        match outcome {
            Ok(size) if size > limits::HANDED_IN_FILE_BYTES => Err(TOO_LARGE.into()),
            Ok(size) if size > most => Err(TOO_MUCH.into()),
            Ok(_) => Ok(bytes),
            Err(_) => Err("it is damaged inside the zip; download the zip again".into()),
        }
    }

    pub(super) fn read_mails(&mut self, path: &str, bytes: &[u8], depth: usize) {
        if !bytes.starts_with(b"From ") {
            return self.read_mail(path, bytes, depth);
        }
        for (number, mail) in (1..).zip(MessageIterator::new(bytes).flatten()) {
            self.read_mail(&format!("{path}/{number}"), mail.contents(), depth);
        }
    }

    fn read_mail(&mut self, path: &str, bytes: &[u8], depth: usize) {
        let is_allowed = depth < limits::NESTED_ARCHIVES && bytes.len() <= limits::ZIP_BYTES;
        let Some(mail) = is_allowed.then(|| MessageParser::new().parse(bytes)).flatten() else {
            return self.refuse(path, "this mail cannot be read; save its link or its attachment");
        };
        let before = self.found.len();
        links_in(&mail).iter().for_each(|link| self.add_project(path, path.into(), link));
        for (number, part) in (1..).zip(mail.attachments()) {
            let usual =
                if part.is_message() { format!("mail {number}.eml") } else { "attachment".into() };
            self.read(
                &format!("{path}/{}", part.attachment_name().unwrap_or(&usual)),
                part.contents(),
                depth + 1,
            );
        }
        let mut rows = self.found.split_off(before);
        // Beside an answer, a picture or the exercise's own link is nobody's row. Nor is the same answer twice.
        let has_answer = rows.iter().any(|it| it.rank >= Rank::Damaged);
        let attached: Vec<_> = rows
            .iter()
            .filter(|it| it.path != path)
            .filter_map(|it| it.answer.program.clone().ok())
            .collect();
        let is_spare = |it: &Found| match it.path == path {
            true => {
                it.rank < Rank::Damaged
                    || it.answer.program.as_ref().is_ok_and(|own| attached.contains(own))
            }
            false => {
                it.answer.student.is_empty()
                    && formats::foreign_format(&it.path, &[]) == Some(formats::PICTURE)
            }
        };
        rows.retain(|it| !has_answer || !is_spare(it));
        self.found.append(&mut rows);
        if self.found.len() == before {
            self.refuse(path, "this mail holds no link to an answer");
        }
        // Whoever sends several answers is passing on those of others.
        let sender =
            mail.from().and_then(|it| it.first()).and_then(|it| it.name().or(it.address()));
        if let ([only], Some(sender)) = (&mut self.found[before..], sender)
            && (only.path == path || only.answer.student.is_empty())
        {
            only.answer.student = sender.into();
        }
    }
}

/// Each once, though a mail has its text both plain and as HTML.
fn links_in(mail: &Message) -> Vec<String> {
    let plain = mail.text_bodies().filter_map(|part| part.text_contents()).map(text::normalise);
    let in_plain: Vec<String> = plain
        .flat_map(|it| Vec::from_iter(links::find(&it).into_iter().map(|link| link.fragment)))
        .collect();
    let html = mail
        .html_bodies()
        .filter(|part| part.is_text_html())
        .filter_map(|part| part.text_contents());
    links::distinct(in_plain.into_iter().chain(html.flat_map(links::in_html)))
}
