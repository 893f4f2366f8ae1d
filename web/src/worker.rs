//! The worker: it keeps one program's analysis, and answers questions about it.

use crate::protocol::{Answer, Question, Request, Shown, TIMELINE_WINDOW, Viewport, Work};
use gloo::events::EventListener;
use pyxflow::Monitor;
use pyxflow::playground::{
    Assessor, Comparison, Offers, Overview, Project, Session, View, least_policy, read_project,
};
use pyxflow::playground::{cells_as_runs, knowledge, read_policy, run_step, runs, settle};
use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use wasm_bindgen::{JsCast, UnwrapThrowExt};
use web_sys::{DedicatedWorkerGlobalScope, MessageEvent};

pub struct Loaded {
    project: Project,
    /// Made at the first question that needs it, which a search never does.
    analysis: OnceCell<(Overview, Option<Session>)>,
    assessor: OnceCell<Assessor>,
    /// Those of a class's exercises, by their projects' JSON.
    markers: RefCell<BTreeMap<String, Option<Assessor>>>,
}

/// Whatever goes wrong here throws. The page sees the error, and starts a new worker.
pub fn start() {
    let scope: DedicatedWorkerGlobalScope = js_sys::global().unchecked_into();
    let send = {
        let scope = scope.clone();
        move |answer: Answer| {
            scope.post_message(&serde_wasm_bindgen::to_value(&answer).unwrap_throw()).unwrap_throw()
        }
    };
    let mut loaded = None;
    let listener = EventListener::new(&scope, "message", move |event| {
        let request: Request =
            serde_wasm_bindgen::from_value(event.unchecked_ref::<MessageEvent>().data())
                .unwrap_throw();
        if let Some(work) = request.work {
            loaded = Some(Loaded::new(work));
        }
        send(match loaded.as_ref().unwrap_throw() {
            Ok(loaded) => loaded.answer(request.question, &send),
            Err(error) => Answer::Shown(Box::new(Shown {
                overview: Some(Overview::from_errors(vec![error.clone()])),
                ..Shown::default()
            })),
        });
    });
    listener.forget();
}

impl Loaded {
    pub fn new(
        Work { program, policy, scheme, sees, as_written, quantum, exercise }: Work,
    ) -> Result<Loaded, pyxflow::Error> {
        let exercise = exercise.and_then(|it| serde_json::from_str(&it).ok());
        let project = Project {
            scheme,
            sees,
            as_written,
            quantum,
            exercise,
            ..Project::new(program, read_policy(&policy)?)
        };
        Ok(Loaded {
            project,
            analysis: OnceCell::new(),
            assessor: OnceCell::new(),
            markers: RefCell::default(),
        })
    }

    fn analysis(&self) -> &(Overview, Option<Session>) {
        self.analysis.get_or_init(|| Session::open(&self.project))
    }

    fn session(&self) -> Option<&Session> {
        self.analysis().1.as_ref()
    }

    pub fn answer(&self, question: Question, send: &dyn Fn(Answer)) -> Answer {
        let (project, session) = (&self.project, || self.session());
        match question {
            Question::Show { viewport, with_overview } => {
                let overview = with_overview.then(|| self.analysis().0.clone());
                Answer::Shown(Box::new(Shown {
                    overview,
                    ..session().map(|it| shown(it, viewport)).unwrap_or_default()
                }))
            }
            Question::VariableAt { step, line, column } => {
                Answer::Variable(session().and_then(|it| it.variable_at(step, line, column)))
            }
            Question::StepOnLine { line, current } => {
                Answer::Step(session().and_then(|it| it.step_on_line(line, current)))
            }
            Question::StepOver(step) => Answer::Step(session().and_then(|it| it.step_over(step))),
            Question::Export(format) => Answer::Exported(
                format,
                self.session().map(|it| it.export(format)).unwrap_or_default(),
            ),
            Question::Settle => {
                Answer::Searched(settle(project, &mut |it| send(Answer::Proved(it))).map(Box::new))
            }
            Question::Repair => Answer::Repaired(Offers::of(project)),
            Question::Run(inputs, monitor) => {
                Answer::Ran(runs(project, &inputs, monitor).map(Box::new), monitor)
            }
            Question::StepRun(request) => Answer::RunStepped(run_step(project, &request)),
            Question::Monitor(inputs) => {
                let under = |&it: &Monitor| Some((it, runs(project, &inputs, Some(it))?.pair));
                Answer::Monitored(Monitor::ALL.iter().filter_map(under).collect())
            }
            Question::Measure(inputs, witness) => {
                let report = &mut |done, total| send(Answer::Progress(done, total));
                Answer::Measured(
                    knowledge(project, &inputs, witness.as_ref(), report).map(Box::new),
                )
            }
            Question::CellsAsRuns(inputs, cells) => {
                Answer::RunInputs(cells_as_runs(project, &inputs, cells))
            }
            Question::Compare => Answer::Compared(Comparison::of(project)),
            Question::LeastLabels(fixed) => Answer::Lowered(
                least_policy(project, &fixed, project.scheme).map(|it| it.to_json()),
            ),
            Question::Assess { is_for_author, answer } => {
                let assessor = self.assessor.get_or_init(|| Assessor::of(project));
                Answer::Assessed(
                    assessor.assess(answer.as_ref().unwrap_or(&project.program), is_for_author),
                )
            }
            Question::MarkClass(project, answers) => {
                let mut markers = self.markers.borrow_mut();
                let marker = markers
                    .entry(project.clone())
                    .or_insert_with(|| read_project(&project).ok().as_ref().map(Assessor::of));
                let mark = |answer: String| {
                    let mark =
                        marker.as_ref().ok_or("this exercise cannot be read")?.mark(&answer)?;
                    Ok((answer, mark))
                };
                let marks = answers.into_iter().map(mark).collect();
                Answer::ClassMarked(project, marks)
            }
        }
    }
}

fn shown(session: &Session, viewport: Viewport) -> Shown {
    let Viewport { view, step, locals_page, timeline_first, timeline_page, with_derivation } =
        viewport;
    Shown {
        overview: None,
        derivation: with_derivation.then(|| session.derivation()).flatten(),
        step: session.step(step, locals_page),
        timeline: (view == View::Steps)
            .then(|| session.timeline(timeline_first, TIMELINE_WINDOW, timeline_page))
            .flatten(),
        lattice: (view == View::Lattice).then(|| session.lattice(step)),
    }
}
