//! Everything that decides what a run does next.

use crate::invariant::OrBug;
use crate::language::resolve::program::{Address, FunctionId, LoopId, Program, VariableId};
use crate::language::value::{Cursor, Datum, Frozen};

pub struct Configuration {
    pub next: Address,
    /// The globals, and then the locals of each frame in turn.
    pub variables: Vec<Datum>,
    /// For each of them, whether Python has it. If not, it reads as 0.
    pub is_assigned: Vec<bool>,
    pub stack: Vec<Datum>,
    /// The call that is running. At first that is the top level.
    pub frame: Frame,
    /// The calls that wait for it, the outermost first.
    pub callers: Vec<Frame>,
    /// By function, where the locals of its latest frame start. A nested function finds its parent's here.
    bases: Vec<usize>,
    /// The labelled variables of the calls that wait, each with whether it is assigned.
    pub kept: Vec<(Datum, bool)>,
    /// The most frames that CPython may count here.
    pub depth: usize,
    /// What the clock gave last. A run that reads it never comes back to an earlier state.
    pub time: u64,
    pub is_input_closed: bool,
    /// Whose calls these are. The main program is 0.
    pub thread: u32,
    /// The values that are still to be supposed, each with its global.
    pub supposed: Vec<(VariableId, Frozen)>,
}

/// One call in progress.
pub struct Frame {
    pub function: FunctionId,
    /// Where its caller goes on afterwards.
    pub resume: Address,
    /// The height of the stack under it.
    pub height: usize,
    /// How far each `for` that it is in has got, the outermost first.
    pub cursors: Vec<(LoopId, Cursor)>,
    /// What `bases` had for its function before.
    earlier_base: usize,
}

const UNASSIGNED: Datum = Datum::Int(0);

impl Configuration {
    pub fn new(program: &Program, supposed: Vec<(VariableId, Frozen)>) -> Configuration {
        let (top, globals) = (program.function(FunctionId::TOP), program.globals().count());
        let frame = Frame {
            function: FunctionId::TOP,
            resume: 0,
            height: 0,
            cursors: Vec::new(),
            earlier_base: 0,
        };
        Configuration {
            next: top.entry,
            variables: vec![UNASSIGNED; globals + top.locals.len()],
            is_assigned: (program.globals().map(|it| program.variable(it).scope.is_none()))
                .chain(top.locals.iter().map(|_| false))
                .collect(),
            stack: Vec::new(),
            frame,
            callers: Vec::new(),
            bases: vec![globals; program.functions.len()],
            kept: Vec::new(),
            depth: 1,
            time: 0,
            is_input_closed: false,
            thread: 0,
            supposed,
        }
    }

    /// A new thread, which begins with the next instruction and with the top of this stack.
    pub fn spawned(&self, program: &Program, thread: u32) -> Configuration {
        let mut own =
            Configuration { next: self.next, thread, ..Configuration::new(program, Vec::new()) };
        own.stack.extend(self.stack.last().cloned());
        // Its first instructions lie in the starter's function, and may use hidden locals of that.
        let starter = self.frame.function;
        if starter != FunctionId::TOP {
            own.bases[starter.0 as usize] = own.variables.len();
            let count = own.variables.len() + program.function(starter).locals.len();
            own.variables.resize(count, UNASSIGNED);
            own.is_assigned.resize(count, false);
        }
        own
    }

    /// The globals go with whichever thread is running.
    pub fn take_globals(&mut self, other: &mut Configuration, globals: usize) {
        self.variables[..globals].swap_with_slice(&mut other.variables[..globals]);
        self.is_assigned[..globals].swap_with_slice(&mut other.is_assigned[..globals]);
        std::mem::swap(&mut self.supposed, &mut other.supposed);
    }

    /// Where in `variables` the running code finds this one.
    pub fn place(&self, program: &Program, id: VariableId) -> usize {
        let variable = program.variable(id);
        variable.function.map_or(0, |owner| self.bases[owner.0 as usize]) + variable.slot as usize
    }

    pub fn value(&self, program: &Program, id: VariableId) -> &Datum {
        &self.variables[self.place(program, id)]
    }

    /// The outermost first.
    pub fn frames(&self) -> impl DoubleEndedIterator<Item = &Frame> {
        self.callers.iter().chain([&self.frame])
    }

    /// The address of each call in progress.
    pub fn calls(&self) -> impl Iterator<Item = Address> {
        self.frames().skip(1).map(|frame| frame.resume - 1)
    }

    /// Saves a function's labelled variables, and leaves them unassigned for another call of it.
    pub fn keep(&mut self, program: &Program, id: FunctionId) {
        for at in program.function(id).labelled.iter().map(|it| it.0 as usize) {
            let value = std::mem::replace(&mut self.variables[at], UNASSIGNED);
            self.kept.push((value, std::mem::take(&mut self.is_assigned[at])));
        }
    }

    pub fn restore(&mut self, program: &Program, id: FunctionId) {
        for at in program.function(id).labelled.iter().rev().map(|it| it.0 as usize) {
            (self.variables[at], self.is_assigned[at]) = self.kept.pop().or_bug("nothing was kept");
        }
    }

    /// Takes the arguments off the stack.
    pub fn enter(&mut self, program: &Program, id: FunctionId) {
        let (function, base) = (program.function(id), self.variables.len());
        let height = self.stack.len() - function.parameters;
        self.depth += 1 + function.extra_frames;
        self.variables.extend(self.stack.drain(height..));
        self.is_assigned.truncate(base);
        self.is_assigned.resize(self.variables.len(), true);
        self.is_assigned.resize(base + function.locals.len(), false);
        self.variables.resize(base + function.locals.len(), UNASSIGNED);
        let frame = Frame {
            function: id,
            resume: std::mem::replace(&mut self.next, function.entry),
            height,
            cursors: Vec::new(),
            earlier_base: std::mem::replace(&mut self.bases[id.0 as usize], base),
        };
        self.callers.push(std::mem::replace(&mut self.frame, frame));
    }

    /// Goes back to the caller. False at the top level, which has none.
    pub fn leave(&mut self, program: &Program) -> bool {
        let Some(caller) = self.callers.pop() else { return false };
        self.restore(program, self.frame.function);
        self.depth -= 1 + program.function(self.frame.function).extra_frames;
        let Frame { function, resume, earlier_base, .. } =
            std::mem::replace(&mut self.frame, caller);
        self.variables
            .truncate(std::mem::replace(&mut self.bases[function.0 as usize], earlier_base));
        self.next = resume;
        true
    }
}

impl Frame {
    /// Loops are numbered as they open, so those with this number or a higher one are over.
    pub fn end_loops_from(&mut self, first: u32) {
        while self.cursors.pop_if(|(id, _)| id.0 >= first).is_some() {}
    }
}
