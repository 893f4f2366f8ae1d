//! A three-way merge of documents. It joins two tabs' changes, and lets Undo take back one change
//! and leave later ones alone.

use super::{Document, Page, PageId, Settings, Standing};
use std::rc::Rc;

/// Whichever side has changed. `None` if both have, and differently.
fn pick<'a, T: PartialEq>(base: &T, ours: &'a T, theirs: &'a T) -> Option<&'a T> {
    if ours == base { Some(theirs) } else { (theirs == base || theirs == ours).then_some(ours) }
}

/// For what is no loss to overwrite: ours wins.
fn prefer<T: PartialEq + Clone>(base: &T, ours: &T, theirs: &T) -> T {
    pick(base, ours, theirs).unwrap_or(ours).clone()
}

/// What has been typed is merged field by field, so that one tab's click does not undo another's typing.
fn settings(base: &Settings, ours: &Settings, theirs: &Settings) -> Settings {
    let field = |name: &String| {
        let [base, ours, theirs] = [base, ours, theirs].map(|it| it.fields.get(name));
        Some((name.clone(), prefer(&base, &ours, &theirs)?.clone()))
    };
    Settings {
        sees: prefer(&base.sees, &ours.sees, &theirs.sees),
        quantum: prefer(&base.quantum, &ours.quantum, &theirs.quantum),
        as_written: prefer(&base.as_written, &ours.as_written, &theirs.as_written),
        runs: prefer(&base.runs, &ours.runs, &theirs.runs),
        knowledge: prefer(&base.knowledge, &ours.knowledge, &theirs.knowledge),
        fields: Rc::new(ours.fields.keys().chain(theirs.fields.keys()).filter_map(field).collect()),
        ..prefer(base, ours, theirs)
    }
}

fn ids(document: &Document) -> Vec<PageId> {
    document.pages.iter().map(|page| page.id).collect()
}

/// The pages of both, in the order of the side that has moved any.
fn order(base: &Document, ours: &Document, theirs: &Document) -> Vec<PageId> {
    let [base, ours, theirs] = [base, ours, theirs].map(ids);
    let common = |of: &[PageId], with: &[PageId]| -> Vec<PageId> {
        of.iter().filter(|id| with.contains(id)).copied().collect()
    };
    let has_moved = common(&ours, &base) != common(&base, &ours);
    let (mut order, other) =
        if has_moved || theirs == base { (ours, theirs) } else { (theirs, ours) };
    for (at, id) in other.into_iter().enumerate() {
        if !order.contains(&id) {
            order.insert(at.min(order.len()), id);
        }
    }
    order
}

fn pages(base: &Document, ours: &Document, theirs: &Document) -> Option<Vec<Rc<Page>>> {
    let mut merged = Vec::new();
    for id in order(base, ours, theirs) {
        merged.push(Rc::new(match [base, ours, theirs].map(|it| it.find(id)) {
            [Some(base), Some(ours), Some(theirs)] => Page {
                id,
                work: pick(&base.work, &ours.work, &theirs.work)?.clone(),
                settings: settings(&base.settings, &ours.settings, &theirs.settings),
                class: pick(&base.class, &ours.class, &theirs.class)?.clone(),
            },
            [None, Some(ours), Some(theirs)] => {
                (ours.work == theirs.work && ours.class == theirs.class).then_some(ours)?.clone()
            }
            // One side has removed it. It goes, unless the other has written on it.
            [Some(base), Some(kept), None] | [Some(base), None, Some(kept)]
                if base.work == kept.work && base.class == kept.class =>
            {
                continue;
            }
            [_, Some(only), None] | [_, None, Some(only)] => only.clone(),
            [_, None, None] => continue,
        }));
    }
    (!merged.is_empty()).then_some(merged)
}

/// A document that one side has put away stays a draft if the other has worked on it.
fn standing(base: &Document, ours: &Document, theirs: &Document) -> Standing {
    let is_at_work =
        |side: &Document| side.standing == Standing::Draft && side.differs_in_work(base);
    match pick(&base.standing, &ours.standing, &theirs.standing) {
        Some(&standing) if !is_at_work(ours) && !is_at_work(theirs) => standing,
        _ => Standing::Draft,
    }
}

/// `None` if both have changed the same work.
pub fn merge(base: &Document, ours: &Document, theirs: &Document) -> Option<Document> {
    let mut merged = Document {
        key: ours.key.clone(),
        name: pick(&base.name, &ours.name, &theirs.name)?.clone(),
        lesson: pick(&base.lesson, &ours.lesson, &theirs.lesson)?.clone(),
        pages: pages(base, ours, theirs)?,
        current: prefer(&base.current, &ours.current, &theirs.current),
        role: prefer(&base.role, &ours.role, &theirs.role),
        student: pick(&base.student, &ours.student, &theirs.student)?.clone(),
        standing: standing(base, ours, theirs),
        saved: prefer(&base.saved, &ours.saved, &theirs.saved),
        visited: prefer(&base.visited, &ours.visited, &theirs.visited),
        source: ours.source,
        link: prefer(&base.link, &ours.link, &theirs.link),
        class_of: ours.class_of.clone(),
    };
    merged.link.take_if(|_| merged.standing != Standing::Untouched);
    merged.current = merged.page().id;
    Some(merged)
}
