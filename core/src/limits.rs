//! Every limit in one place. They are the same natively and in wasm; docs/language.md lists them.

pub const SOURCE_BYTES: usize = 1 << 20;
/// Levels of blocks, and levels of brackets.
pub const NESTING: usize = 100;
/// Operators applied one to the result of another, as in `- - - x`. Chains like `a + b + c` are flat.
pub const EXPRESSION_DEPTH: u16 = 500;
/// Instructions in a program. Only what is copied comes near it: a `finally`, or default values.
pub const INSTRUCTIONS: usize = 3_000_000;
/// Keywords in a call, and default values of a function. Matching them costs the square of this.
pub const KEYWORDS: usize = 255;
/// Functions that each call the next, with no recursion.
pub const CALL_DEPTH: usize = 200;
/// Frames in a run, as in CPython. It counts some calls more than once, so near this it may fail first.
pub const RECURSION_DEPTH: usize = 1000;
pub const SURE_RECURSION_DEPTH: usize = 980;
/// A set of principals is one machine word.
pub const PRINCIPALS: usize = 64;
pub const PRINCIPAL_NAME_CHARS: usize = 40;
/// Expressions in a policy's `releases`, and the characters of each.
pub const RELEASES: usize = 20;
pub const RELEASE_CHARS: usize = 500;
/// Files that one program opens, and the characters of a path.
pub const FILES: usize = 100;
pub const PATH_CHARS: usize = 255;
pub const SYNTAX_ERRORS: usize = 50;

pub const TRACE_STEPS: usize = 200_000;
/// Instructions that one analysis may visit.
pub const ANALYSIS_WORK: u64 = 60_000_000;

/// Instructions that one run may execute. Work on long values counts by their size.
pub const RUN_STEPS: u64 = 2_000_000;
pub const RUN_WRITES: usize = 10_000;
/// Steps that `run` lists when asked to.
pub const LISTED_RUN_STEPS: u32 = 10_000;
/// Combinations of secrets in one measurement of leakage.
pub const COMBINATIONS: u64 = 4096;
/// Runs in one measurement with hidden coins: one for each combination and each way that the coins can fall.
pub const OUTCOMES: u64 = 65_536;
/// Threads that one run may start, and the most ticks in a thread's turn.
pub const THREADS: usize = 100;
pub const QUANTUM: u32 = 1000;
/// Room for the product of several 4,096-bit numbers.
pub const INTEGER_BITS: u64 = 65_536;
/// CPython converts no longer integer to or from decimal text.
pub const DECIMAL_DIGITS: usize = 4300;
/// Elements and characters in one value.
pub const VALUE_SIZE: usize = 100_000;

/// A link's contents once inflated: a full program and policy, with room for JSON's escapes.
pub const LINK_BYTES: usize = 3 * SOURCE_BYTES;

/// For what a class hands in; docs/marking.md lists these.
pub const HANDED_IN_ANSWERS: usize = 5000;
/// More than the largest program allowed, in the widest encoding.
pub const HANDED_IN_FILE_BYTES: usize = 9 << 20;
pub const ZIP_BYTES: usize = 100 << 20;
pub const ZIP_ENTRIES: usize = 10_000;
/// All that the zips of one marking may unpack to, and all its programs together.
pub const UNPACKED_BYTES: usize = 500 << 20;
pub const HANDED_IN_PROGRAM_BYTES: usize = 64 << 20;
/// Files and links of one student.
pub const HANDED_IN_BY_ONE: usize = 50;
pub const TABLE_ROWS: usize = 20_000;
pub const TABLE_COLUMNS: usize = 100;
/// A course system's zip, a mail in it, and a student's own zip attached to that.
pub const NESTED_ARCHIVES: usize = 3;
