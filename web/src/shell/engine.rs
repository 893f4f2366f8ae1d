//! The page's end of a worker: one question at a time, and a new worker if this one fails.

use crate::protocol::{Answer, Failure, Question, Request, Revision};
use crate::state::Subject;
use gloo::events::EventListener;
use gloo::timers::callback::Timeout;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::mem::discriminant;
use std::rc::{Rc, Weak};
use wasm_bindgen::prelude::*;
use web_sys::{MessageEvent, Worker};
use yew::Callback;

/// Well above the slowest analysis that the limits allow.
const HANG_MS: u32 = 15_000;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(catch, js_namespace = pyxflowHost, js_name = startWorker)]
    fn start_worker() -> Result<Worker, JsValue>;
}

pub enum Report {
    Answered(Revision, Box<Answer>),
    Failed(Failure),
}

pub struct Engine(Rc<RefCell<Inner>>);

struct Inner {
    report: Callback<Report>,
    live: Option<Live>,
    waiting: VecDeque<(Subject, Question)>,
}

struct Live {
    worker: Worker,
    /// The revision that it holds.
    holds: Option<Revision>,
    /// Set while it has a question to answer.
    watchdog: Option<Timeout>,
    _listeners: [EventListener; 2],
}

impl Drop for Live {
    fn drop(&mut self) {
        self.worker.terminate();
    }
}

impl Engine {
    pub fn new(report: Callback<Report>) -> Engine {
        Engine(Rc::new(RefCell::new(Inner { report, live: None, waiting: VecDeque::new() })))
    }

    /// A question takes the place of any of its kind that is still waiting.
    pub fn ask(&self, subject: &Subject, question: Question) {
        let mut inner = self.0.borrow_mut();
        inner.waiting.retain(|(about, other)| {
            about.revision == subject.revision && discriminant(other) != discriminant(&question)
        });
        inner.waiting.push_back((subject.clone(), question));
        drop(inner);
        self.send_next();
    }

    /// Drops every question, and kills the worker if it is at work on one.
    pub fn cancel(&self) {
        let mut inner = self.0.borrow_mut();
        inner.waiting.clear();
        inner.live.take_if(|live| live.watchdog.is_some());
    }

    fn send_next(&self) {
        if self.try_to_send().is_err() {
            self.fail(Failure::Crashed);
        }
    }

    fn try_to_send(&self) -> Result<(), JsValue> {
        let Inner { live, waiting, .. } = &mut *self.0.borrow_mut();
        let live = match live {
            None if waiting.is_empty() => return Ok(()),
            None => live.insert(self.spawn()?),
            Some(live) => live,
        };
        let Some((subject, question)) =
            live.watchdog.is_none().then(|| waiting.pop_front()).flatten()
        else {
            return Ok(());
        };
        let work = (live.holds.replace(subject.revision) != Some(subject.revision))
            .then(|| subject.work());
        live.watchdog = Some(self.watchdog());
        live.worker.post_message(&serde_wasm_bindgen::to_value(&Request { work, question })?)
    }

    fn spawn(&self) -> Result<Live, JsValue> {
        let worker = start_worker()?;
        let (on_message, on_error) = (Rc::downgrade(&self.0), Rc::downgrade(&self.0));
        let listeners = [
            EventListener::new(&worker, "message", move |event| {
                with(&on_message, |engine| {
                    engine.receive(event.unchecked_ref::<MessageEvent>().data())
                });
            }),
            EventListener::new_with_options(
                &worker,
                "error",
                gloo::events::EventListenerOptions::enable_prevent_default(),
                move |event| {
                    event.prevent_default();
                    // An error within the worker has a message. One in fetching it has none.
                    let has_started = js_sys::Reflect::has(event, &"message".into()) == Ok(true);
                    let failure =
                        if has_started { Failure::Crashed } else { Failure::NotDownloaded };
                    with(&on_error, |engine| engine.fail(failure));
                },
            ),
        ];
        Ok(Live { worker, holds: None, watchdog: None, _listeners: listeners })
    }

    fn watchdog(&self) -> Timeout {
        let inner = Rc::downgrade(&self.0);
        Timeout::new(HANG_MS, move || with(&inner, |engine| engine.fail(Failure::Hung)))
    }

    fn receive(&self, data: JsValue) {
        let Ok(answer) = serde_wasm_bindgen::from_value(data) else {
            return self.fail(Failure::Crashed);
        };
        let revision = self.0.borrow_mut().live.as_mut().and_then(|live| {
            live.watchdog = (!Answer::is_last(&answer)).then(|| self.watchdog());
            live.holds
        });
        self.send_next();
        if let Some(revision) = revision {
            self.report(Report::Answered(revision, Box::new(answer)));
        }
    }

    fn fail(&self, failure: Failure) {
        let mut inner = self.0.borrow_mut();
        inner.live = None;
        inner.waiting.clear();
        drop(inner);
        self.report(Report::Failed(failure));
    }

    /// The page may ask again from within the callback, so nothing is borrowed during it.
    fn report(&self, report: Report) {
        let callback = self.0.borrow().report.clone();
        callback.emit(report);
    }
}

fn with(inner: &Weak<RefCell<Inner>>, act: impl FnOnce(Engine)) {
    if let Some(inner) = inner.upgrade() {
        act(Engine(inner));
    }
}
