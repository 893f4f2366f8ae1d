//! Tells what kind of file was handed in.

pub const PICTURE: &str = "a picture";

/// What it is called, how its files begin, and their extensions.
type Format = (&'static str, &'static [&'static [u8]], &'static [&'static str]);

/// Those from which no answer can be read.
const FOREIGN: [Format; 7] = [
    ("a PDF", &[b"%PDF-"], &["pdf"]),
    (PICTURE, &[b"\x89PNG", b"\xff\xd8\xff", b"GIF8"], &["png", "jpg", "jpeg", "gif", "heic"]),
    ("a word processor's document", &[b"{\\rtf"], &["docx", "doc", "odt", "pages", "rtf"]),
    ("a workbook, which must first be saved as CSV", &[], &["xlsx", "xls", "ods", "numbers"]),
    ("a Microsoft Office file", &[b"\xd0\xcf\x11\xe0"], &["pptx", "msg"]),
    (
        "an archive, but not a zip",
        &[b"Rar!", b"7z\xbc\xaf", b"\x1f\x8b"],
        &["rar", "7z", "gz", "tar"],
    ),
    ("a Jupyter notebook", &[], &["ipynb"]),
];

pub fn has_extension(path: &str, extensions: &[&str]) -> bool {
    path.rsplit_once('.')
        .is_some_and(|(_, own)| extensions.iter().any(|it| it.eq_ignore_ascii_case(own)))
}

/// Why a file of this name or with these bytes cannot be an answer.
pub fn foreign(path: &str, bytes: &[u8]) -> Option<String> {
    foreign_format(path, bytes).map(|what| format!("this is {what}; ask for a link or a .py file"))
}

pub fn foreign_format(path: &str, bytes: &[u8]) -> Option<&'static str> {
    let by_name = FOREIGN.iter().find(|(_, _, extensions)| has_extension(path, extensions));
    let by_bytes =
        || FOREIGN.iter().find(|(_, starts, _)| starts.iter().any(|it| bytes.starts_with(it)));
    by_name.or_else(by_bytes).map(|(what, ..)| *what)
}

pub fn is_zip(path: &str, bytes: &[u8]) -> bool {
    has_extension(path, &["zip"]) || bytes.starts_with(b"PK\x03\x04")
}

pub fn is_html(path: &str, text: &str) -> bool {
    let start = text.trim_start().get(..5).unwrap_or_default().to_ascii_lowercase();
    has_extension(path, &["html", "htm"]) || ["<!doc", "<html"].contains(&start.as_str())
}

/// Messages that were pasted have headers too, but not these.
pub fn is_mail(path: &str, bytes: &[u8]) -> bool {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(1 << 16)]).to_ascii_lowercase();
    let mut headers = start.lines().take_while(|line| !line.trim().is_empty());
    let is_mime = headers.any(|line| {
        ["mime-version:", "content-transfer-encoding:"].iter().any(|it| line.starts_with(it))
    });
    has_extension(path, &["eml", "mbox"]) || (is_mime && !has_extension(path, &["py"]))
}
