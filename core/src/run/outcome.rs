//! What a run starts from, and what it comes to.

use crate::language::guess::Guesses;
use crate::language::resolve::program::{Address, Program, VariableId};
use crate::language::value::{Frozen, Limit};
use crate::text::Span;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Inputs {
    /// A value for each global.
    pub globals: Vec<Frozen>,
    /// Other values for some globals, in place of what the program first assigns to them.
    pub supposed: Vec<(VariableId, Frozen)>,
    /// The ticks in each thread's turn, in place of the program's own. It is public.
    pub quantum: Option<u32>,
}

impl Inputs {
    pub fn simplest(guesses: &Guesses) -> Inputs {
        Inputs { globals: guesses.simplest(), ..Inputs::default() }
    }

    pub fn quantum(&self, program: &Program) -> u32 {
        self.quantum.or(program.quantum).unwrap_or(1)
    }
}

#[derive(Clone, Debug)]
pub struct Write {
    pub variable: VariableId,
    pub value: Frozen,
    /// `print` made it, and the value is the exact text.
    pub is_printed: bool,
    pub span: Span,
    pub at_step: u64,
    /// The tick in which it was made, from 1.
    pub tick: u64,
    /// How many times `downgrade` had run by then.
    pub releases: usize,
    /// Threads count from 1, in the order of starting. The main program is 0.
    pub thread: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub enum End {
    Finished,
    Crashed(String),
    Limit(Limit),
    /// A state came round again, so the writes from this one on repeat for ever.
    Loops {
        repeats_from: usize,
        /// In ticks.
        period: u64,
    },
    /// By a monitor.
    Blocked(String),
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub writes: Vec<Write>,
    pub end: End,
    /// The calls in progress at the end, and then the last instruction run.
    pub position: Vec<Address>,
    pub span: Span,
    pub steps: u64,
    pub ticks: u64,
    /// A digest of each value that `downgrade` gave, and the index of the `downgrade` that gave it.
    pub released: Vec<u64>,
    pub released_by: Vec<u32>,
    /// The instruction that took each line of input.
    pub lines_taken: Vec<Address>,
    /// The first place where CPython may have done something else.
    pub departure: Option<(Departure, Span)>,
    /// How many writes and ticks came before it depended on something that Python leaves open, if it did.
    pub sure_until: Option<(usize, u64)>,
    /// Whether it has met CPython's limit on recursion.
    pub has_overflowed: bool,
    /// Empty for a program that has no threads. Otherwise the main program is the first.
    pub threads: Vec<ThreadRun>,
}

/// What one thread did.
#[derive(Clone, Debug, Default)]
pub struct ThreadRun {
    /// The call with which it began, such as `leak(2)`.
    pub name: String,
    /// The ticks of its first turns, counted from 0.
    pub turns: Vec<std::ops::Range<u64>>,
    pub started_at: u64,
    /// With the tick, if it has ended.
    pub end: Option<(End, u64)>,
    /// Whether it is waiting for another thread when the run is over.
    pub is_waiting: bool,
}

/// One of the listed differences from CPython.
#[derive(Clone, Copy, Debug)]
pub enum Departure {
    /// A variable was read before it was assigned, or a function called before its `def`.
    Unassigned(VariableId),
    /// `is` compared two equal numbers or strings.
    Identity,
    /// The program seeded the random numbers. Those that follow are PyX's own.
    Seeded,
    /// It took the elements of a set in turn.
    SetOrder,
    /// It went on where CPython may have met its limit on recursion.
    Deep,
    /// It read the clock, which counts ticks and not seconds.
    Clock,
    /// It started a thread. CPython has another scheduler.
    Scheduler,
}

impl End {
    /// Whether an observer with a clock sees the tick at which this happens.
    pub fn is_seen_in_time(&self) -> bool {
        matches!(self, End::Finished | End::Crashed(_))
    }
}

impl Write {
    pub fn printed(&self) -> Option<&str> {
        if let (true, Frozen::Str(text)) = (self.is_printed, &self.value) {
            Some(text)
        } else {
            None
        }
    }

    /// As it is listed: a printed line without its line break.
    pub fn listed(&self) -> Frozen {
        self.printed()
            .and_then(|text| text.strip_suffix('\n'))
            .map_or_else(|| self.value.clone(), Frozen::text)
    }
}

impl Outcome {
    /// As far as a claim may rest on it.
    pub fn into_sure_part(mut self) -> Outcome {
        if let Some((count, ticks)) = self.sure_until {
            self.ticks = ticks;
            self.writes.truncate(count);
            self.end = End::Limit(Limit::Other("Python leaves open what happens from here"));
            self.span = self.departure.map_or(self.span, |it| it.1);
        }
        self
    }

    /// To a recursion that ends, CPython's depth is a limit like any other.
    pub fn with_depth_as_limit(mut self, has_endless_recursion: bool) -> Outcome {
        if self.has_overflowed && !has_endless_recursion {
            self.end =
                End::Limit(Limit::Other("its recursion ran out of stack, which no verdict covers"));
        }
        self
    }

    pub fn printed(&self) -> String {
        self.writes.iter().filter_map(Write::printed).collect()
    }

    /// What each global is left with. For `stdout` that is all that was printed.
    pub fn final_values(&self, inputs: &Inputs, stdout: VariableId) -> Vec<Frozen> {
        let (mut values, printed) = (inputs.globals.clone(), self.printed());
        for write in self.writes.iter().filter(|write| !write.is_printed) {
            values[write.variable.0 as usize] = write.value.clone();
        }
        if !printed.is_empty() {
            values[stdout.0 as usize] = Frozen::text(&printed);
        }
        values
    }

    /// Whether it ran out of steps, or of room for writes, within a `while`, which might never have ended.
    pub fn is_stuck(&self, program: &Program) -> bool {
        let mut loops = program.loops.iter().filter(|shape| !shape.is_for);
        matches!(self.end, End::Limit(Limit::Steps | Limit::Writes))
            && loops
                .any(|shape| self.position.iter().any(|at| (shape.head..shape.exit).contains(at)))
    }
}
