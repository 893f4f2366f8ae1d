//! What the user works on, and how it is kept. Nothing here touches the browser: storage and the
//! clock come in through a [`Host`]. docs/links.md describes what is stored.

mod document;
mod drafts;
mod host;
mod merge;
mod page;
mod record;
mod startup;
mod tab;
mod undo;
mod workspace;

pub use document::{Contents, Document, Key, Role, Standing};
pub use host::{Host, Storage};
pub use page::{Page, PageId, Settings, Work};
pub use tab::Bookmark;
pub use undo::Undone;
pub use workspace::{Keeping, Workspace};
