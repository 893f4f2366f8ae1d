//! The terms that Help defines, by topic. Those that the page also explains on hover are in the glossary.

pub type Terms = &'static [(&'static str, &'static str)];

pub const LEAKS: Terms = &[
    (
        "noninterference",
        "A program has noninterference if changing its secret inputs never changes what an observer sees of its public outputs.",
    ),
    (
        "observer",
        "Someone who watches a run. The observer has a label, and sees the globals whose labels can flow to that label.",
    ),
    ("visible write", "An assignment to a global that the observer sees, or a `print`."),
    (
        "leak",
        "Two runs whose inputs look alike to an observer, but which the observer can tell apart.",
    ),
    (
        "witness",
        "Two such runs, which prove that there is a leak. The verdict then says “a real leak”.",
    ),
    ("explicit flow", "The value that is written depends on a secret, as in `l = h`."),
    ("implicit flow", "A secret decides whether a write happens, as in `if h: l = 1`."),
    ("guard", "The condition of an `if` or of a loop."),
    (
        "termination channel",
        "A secret decides whether the program gets as far as a write, because it may first crash or loop for ever.",
    ),
    (
        "race",
        "A secret decides how long a thread takes, and so the order in which the threads write.",
    ),
];

pub const VERDICTS: Terms = &[
    ("verdict", "What the chosen scheme says of the program: Secure, Misuse or Error."),
    (
        "secure",
        "The scheme refuses nothing. Under `pifthon` and `precise`, that proves noninterference, with the assumptions that are shown under the verdict.",
    ),
    (
        "misuse",
        "The scheme refuses the program. A checker does not try every input, so it also refuses some harmless programs.",
    ),
    (
        "false alarm",
        "A refusal of a program that is proven not to leak. Either `precise` accepts the program, or there is a proof by cases.",
    ),
    (
        "proof by cases",
        "It follows every path through the program with the inputs unknown, and shows that no two paths look different.",
    ),
    (
        "not settled",
        "The scheme refuses the program, but PyX Flow has found neither two runs that leak nor a proof that there are none.",
    ),
    ("finding", "One place where the program breaks a rule, such as a refused write."),
    (
        "cause",
        "The test or the expression where a secret gets out. Several findings may go back to one cause, and the verdict leads with the worst cause.",
    ),
    (
        "order of reading",
        "The cause of a refusal when a secret was read before a public write, though no way was found for the secret to reach that write.",
    ),
    (
        "repair",
        "A small change that has been checked to make the program acceptable. Whether something should be known is for you to decide.",
    ),
    (
        "as written",
        "A line such as `pin = 1234` usually stands for any PIN, so two runs may give it other values. Taken as written, it gives only 1234.",
    ),
];

pub const LABELS: Terms = &[
    ("label", "It says who may learn a value, and who has influenced the value."),
    ("policy", "The table that gives each global its label."),
    ("global", "A variable that the policy names. Its label is fixed."),
    ("local", "Any other variable. Its label follows what it holds."),
    (
        "level",
        "The simplest kind of label, such as L for low, or public, and H for high, or secret. Data may flow up the order of levels, and never down.",
    ),
    (
        "lattice",
        "All the labels, in the order in which data may flow between them. The Lattice view draws those that the program uses.",
    ),
    ("join", "The lowest label to which two labels can both flow. It is written with ⊕."),
    ("stdout", "The global that `print` writes. It is public unless the policy gives it a label."),
    (
        "stdin",
        "The global that `input` reads. What is typed is public unless the policy gives `stdin` a label.",
    ),
    (
        "downgrade",
        "`downgrade(x, 'L')` gives the value of `x` the level L, on purpose. This is also called declassification.",
    ),
    (
        "release",
        "What gets out through `downgrade`. A policy can list the only expressions that may be released.",
    ),
    ("laundering", "Passing a secret through a `downgrade` that was meant for something else."),
    (
        "integrity",
        "The mirror image of secrecy: untrusted data must not influence a trusted variable. The rules are the same, with the levels `Trusted < Untrusted`.",
    ),
    (
        "endorse",
        "`endorse(x, 'Trusted')` says that a value, such as a sanitised string, may be trusted.",
    ),
];

pub const PRINCIPALS: Terms = &[
    (
        "principal",
        "A person or a service, such as A or B. With principals, a label is `(owner, readers, writers)`, and `*` stands for everyone.",
    ),
    (
        "readers",
        "The principals who may read the data. Data can flow only to a label with no new readers.",
    ),
    (
        "writers",
        "The principals who have influenced the data. Data can flow only to a label that has all of its writers.",
    ),
    (
        "owner",
        "The principal who may downgrade the data. `downgrade(x, {'B'})` lets B read `x`, if the subject owns `x`, and either B has influenced `x` or only the subject has.",
    ),
    (
        "subject",
        "The principal who runs the code. The subject must be a reader of all that the code reads.",
    ),
    ("clearance", "The highest label that the subject may hold."),
];

pub const ANALYSIS: Terms = &[
    ("scheme", "One checker, with its own way of labelling variables and the pc."),
    (
        "step",
        "One thing that the checker does, such as looking at a statement or joining two branches.",
    ),
    (
        "pass",
        "One look at a loop's body by the checker. Passes repeat until no label changes. A pass is not one round of a run.",
    ),
    (
        "monotonic pc",
        "A pc that never falls within a function. That is the paper's rule. A reset pc falls back after each branch and loop.",
    ),
    (
        "constraint",
        "What a line requires of the labels, such as λ(h) ≤ λ(l). Compare lists them for each scheme.",
    ),
    (
        "derivation",
        "The tree of rules that shows `Γ, pc ⊢ c` in the textbook's type system, `p1`. A rule's premises must hold for its conclusion to hold.",
    ),
    (
        "least labels",
        "The lowest labels with which a scheme accepts the program, when some labels are fixed.",
    ),
];

pub const DEFINITIONS: Terms = &[
    ("termination-insensitive", "The observer sees only the final values of runs that finish."),
    (
        "progress-sensitive",
        "The observer sees each write as it happens, and so notices a write that never comes. The paper's checker is built for this observer.",
    ),
    ("termination-sensitive", "The observer also sees whether the program ends."),
    (
        "timing-sensitive",
        "The observer also sees when each write happens, and when the program ends. Of the schemes, only `precise` checks all four definitions.",
    ),
    ("tick", "The unit of time. Each simple statement and each guard takes one tick."),
];

pub const AMOUNTS: Terms = &[
    (
        "bit",
        "Knowledge runs the program on each value of the secret, and groups the values that look alike. Telling 2 groups apart is one bit, and telling 4 apart is two bits.",
    ),
    ("sight", "All that the observer sees of one run."),
    ("Shannon's measure", "The number of bits that the observer learns on average."),
    (
        "coins",
        "The program's random draws. They are hidden if the policy gives `random` a secret label. Otherwise the observer knows them.",
    ),
    ("seed", "The number that decides every random draw of a run."),
    ("prior", "How likely each value of a secret is, before the run."),
    (
        "epsilon",
        "With hidden coins, no sight is more than e to the power ε times as likely for one secret as for another. This is the ε of differential privacy.",
    ),
];

pub const THREADS: Terms = &[
    (
        "thread",
        "`Thread(target=f).start()` runs `f` beside the rest of the program. A thread has its own pc, and `join()` brings that pc back.",
    ),
    (
        "quantum",
        "The number of ticks in each thread's turn. The threads take turns in the order in which they were started.",
    ),
    ("lane", "The row in Runs that shows one thread's ticks and visible writes."),
];

pub const TEACHING: Terms = &[
    ("draft", "A page or a lesson that you have edited. This browser keeps it, and File lists it."),
    ("lesson", "A list of pages, each with a program, a policy and a note."),
    (
        "exercise",
        "A page that asks for an answer. A challenge asks for a program, and a question asks for a verdict, a label or two inputs.",
    ),
    ("problem set", "A lesson with several exercises. It is handed in as one link or file."),
    ("trial", "An author's own attempt at an exercise. It is never shared."),
];
