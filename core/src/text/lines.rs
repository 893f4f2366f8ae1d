//! Byte offsets to lines and columns.

use super::Span;

const BLOCK: usize = 64;

pub struct LineIndex {
    text: String,
    line_starts: Vec<u32>,
    /// Characters before each block of bytes, so that a column costs the same on any length of line.
    chars_before_block: Vec<u32>,
}

fn count_chars(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32
}

impl LineIndex {
    pub fn new(text: &str) -> LineIndex {
        let mut line_starts = vec![0];
        line_starts.extend(memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at as u32 + 1));
        let mut chars_before_block = vec![0];
        let mut total = 0;
        for block in text.as_bytes().chunks(BLOCK) {
            total += if block.is_ascii() { block.len() as u32 } else { count_chars(block) };
            chars_before_block.push(total);
        }
        LineIndex { text: text.to_owned(), line_starts, chars_before_block }
    }

    pub fn count(&self) -> usize {
        self.line_starts.len()
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line on which a span starts, from 1.
    pub fn line(&self, span: Span) -> u32 {
        self.line_starts.partition_point(|&start| start <= span.start) as u32
    }

    /// Line and column, from 1, with columns in characters.
    pub fn position(&self, offset: u32) -> (u32, u32) {
        let offset = offset.min(self.text.len() as u32);
        let line = self.line(Span { start: offset, end: offset });
        let line_start = self.line_starts[line as usize - 1];
        (line, self.chars_before(offset) - self.chars_before(line_start) + 1)
    }

    /// The offset of a line and column, if the text has such a place.
    pub fn offset(&self, line: u32, column: u32) -> Option<u32> {
        let start = *self.line_starts.get(line.checked_sub(1)? as usize)?;
        let (at, _) = self.line_text(line).char_indices().nth(column.checked_sub(1)? as usize)?;
        Some(start + at as u32)
    }

    pub fn line_text(&self, line: u32) -> &str {
        let start = self.line_starts.get((line as usize).wrapping_sub(1));
        let end =
            self.line_starts.get(line as usize).map_or(self.text.len(), |&at| at as usize - 1);
        start.map_or("", |&start| &self.text[start as usize..end])
    }

    fn chars_before(&self, offset: u32) -> u32 {
        let block = offset as usize / BLOCK;
        self.chars_before_block[block]
            + count_chars(&self.text.as_bytes()[block * BLOCK..offset as usize])
    }
}
