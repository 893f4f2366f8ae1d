// The programs that the benchmark measures, all under POLICY.

export const POLICY = {
  principals: ["A", "B", "S"],
  subject: "S",
  clearance: "(S,{S},{*})",
  globals: {
    ...Object.fromEntries(["h", "h2", "hs"].map((name) => [name, "(A,{A,S},{A})"])),
    ...Object.fromEntries(["l", "l2", "ls"].map((name) => [name, "(S,{*},{})"])),
    u: "(B,{*},{B})",
  },
};

/** Assignments, ifs and loops, with a local for every four lines. A secret comes in half way. */
export function lines(count) {
  const locals = count / 4;
  const name = (index) => `v${index % locals}`;
  const blocks = Array.from({ length: count / 8 }, (_, block) => {
    const [a, b, earlier] = [name(2 * block), name(2 * block + 1), name(Math.max(0, 2 * block - 1))];
    const input = block < count / 16 ? "l" : "h";
    return `${a} = ${earlier} + ${input}\n${b} = 0\nif ${a} > 9:\n    ${b} = ${a} * 2\nelse:\n    ${b} = 1\nwhile ${b} < 50:\n    ${b} = ${b} + 7\n`;
  });
  return blocks.join("");
}

export function calls(count) {
  const functions = Array.from({ length: count / 10 }, (_, at) => `def f${at}(a, b):\n    t = a + b\n    return t\n`);
  const uses = Array.from({ length: count }, (_, at) => `v${at % 100} = f${at % (count / 10)}(l, h)\n`);
  return functions.join("") + uses.join("");
}

export function findings(count) {
  return Array.from({ length: count / 2 }, (_, at) => `t${at} = h + ${at}\nl = t${at}\nl2 = 1\n`).join("");
}

/** Lists that are shared through names, calls and other lists, with a `try` in every block. */
export function sharing(count) {
  const block = (at) => `a${at} = [l, ${at}]
b${at} = a${at} if l2 else ls
rows${at} = [b${at}, ls[:]]
try:
    put(rows${at}[0], l // ${at + 1})
    b${at} += [len(a${at})]
except ZeroDivisionError:
    a${at}.clear()
for row in rows${at}:
    row.append(1)
`;
  return "def put(box, v):\n    box.append(v)\n" + Array.from({ length: count / 10 }, (_, at) => block(at)).join("");
}

const repeat = (count, line) => Array.from({ length: count }, (_, at) => line(at)).join("");

/** A class and a subclass for every hundred lines, whose objects are made, changed and printed. */
export function objects(count) {
  const classes = (at) => `class Account${at}:
    def __init__(self, owner):
        self.owner = owner
        self.balance = 0
    def pay(self, amount):
        self.balance += amount
    def __str__(self):
        return f"{self.owner}: {self.balance}"
class Savings${at}(Account${at}):
    def pay(self, amount): super().pay(amount + 1)
`;
  const use = (kind, at) => `a${kind}_${at} = Account${kind}("a") if l else Savings${kind}("b")\na${kind}_${at}.pay(l2)\nprint(a${kind}_${at})\n`;
  return repeat(count / 100, (kind) => classes(kind) + repeat(30, (at) => use(kind, at)));
}

/** Rings of functions, in which each calls the next. */
export function recursion(count, size = 250) {
  const link = (ring, at) => `def f${ring}_${at}(n):\n    if n <= 0:\n        return l\n    return f${ring}_${(at + 1) % size}(n - 1) + 1\n`;
  return repeat(count / 4 / size, (ring) => `${repeat(size, (at) => link(ring, at))}l = f${ring}_0(l2)\n`);
}

const withGlobals = (count, label) => ({ ...POLICY.globals, ...Object.fromEntries(Array.from({ length: count }, (_, at) => [`g${at}`, label(at)])) });
const branches = (body) => repeat(60_000, (at) => `elif l:${body(at)}\n`);
const indented = (text) => text.replace(/^(?=.)/gm, " ");

/** Inputs made to be costly: a name, a command, a program and a policy. */
export const COSTLY = [
  ["a large list changed for ever", "run", "xs = [0] * 99000\nwhile True: xs[-1] += 1\n", POLICY],
  ["the same under a secret", "witness", "xs = [0] * 5000\nwhile h: xs[-1] += 1\nl = 1\n", POLICY],
  [
    "calls that double, each with new labels",
    "check",
    `def f0(p): pass\n${repeat(20, (at) => `def f${at + 1}(p):\n if l: f${at}(p)\n else: f${at}(p + g${at})\n`)}f20(0)\n`,
    {
      ...POLICY,
      principals: [...POLICY.principals, ...Array.from({ length: 20 }, (_, at) => `W${at}`)],
      globals: withGlobals(20, (at) => `(S,{*},{W${at}})`),
    },
  ],
  ["a hundred secret lists", "witness", repeat(2000, (at) => `l = g${at % 100}[${199 - (at % 7)}] + ${at}\n`), { ...POLICY, globals: withGlobals(100, () => "(A,{A,S},{A})") }],
  ["lists doubled by twenty calls", "check", `def f0(a): a.append([h]); return [a]\n${repeat(19, (at) => `def f${at + 1}(a): return f${at}(a) + f${at}([a])\n`)}l = f19([])\n`, POLICY],
  ["a long string as a template", "check", `s = '${"a".repeat(500_000)}'\n${"s%h\n".repeat(130_000)}`, POLICY],
  ["a long string indexed", "check", `s = '${"é".repeat(250_000)}'\n${"s[h]\n".repeat(100_000)}`, POLICY],
  ["a long string passed on", "check", `def f(a): pass\ns = '${"a".repeat(500_000)}'\n${"f(s)\n".repeat(100_000)}`, POLICY],
  ["a dict of 90,000 lists", "check", `d = {${repeat(90_000, (at) => `${at}:[],`)}}\n`, POLICY],
  ["each of 60,000 lists changed", "check", `d = {${repeat(60_000, (at) => `${at}:[],`)}}\n${"d[h].append(1)\n".repeat(20_000)}`, POLICY],
  ["handlers that double the calls", "check", `def f0(a): return 1 // a\n${repeat(24, (at) => `def f${at + 1}(a):\n try: return f${at}(a)\n except Exception: return f${at}(a + 1)\n`)}l = f24(h)\n`, POLICY],
  ["a million paths", "witness", `t = 0\n${repeat(20, (at) => `if h // ${2 ** at} % 2 == l: t += ${at}\n`)}l = t - t\n`, POLICY],
  ["products that only a solver could settle", "witness", `t = h\n${repeat(12, (at) => `if t * h - l * ${at} > h * l: t = t * (h + l + ${at}) % 97\n`)}l = t < 0\n`, POLICY],
  ["a mask applied a thousand times", "witness", "x = h\nfor i in range(1000): x = x & 0x5555555555555555\nl = x - x\n", POLICY],
  ["a long sum printed again and again", "witness", "x = sum(l % (i + 2) for i in range(60))\ns = f'{x}'\nfor i in range(10): s += s\nfor i in range(3000): print(s)\nl = h - h + h - h\n", POLICY],
  ["a menu that never ends", "witness", "h = int(input())\nwhile True:\n    if int(input()) == h: t = 1\n    print('again')\n", POLICY],
  ["a count to each of 4,096 secrets", "leakage --vary h=0..4095", "for i in range(h): print(i)\n", POLICY],
  ["the same with long lines", "leakage --vary h=0..4095", "for i in range(h): print('x' * 500)\n", POLICY],
  ["255 defaults at 11,000 calls", "check", `def f(${repeat(255, (at) => `a${at}=0,`)}): pass\n${"f()\n".repeat(11_000)}`, POLICY],
  ["a ring of 5,000 functions", "check", recursion(20_000, 5000), POLICY],
  ["60,000 branches", "check", `if l:pass\n${branches((at) => `a${at}=h`)}`, POLICY],
  ["40,000 with a break", "check", `while l:\n if l:pass\n${indented(branches((at) => `a${at}=h;break`)).split("\n", 40_000).join("\n")}\n`, POLICY],
  ["40,000 with a return", "check", `def f():\n if l:pass\n${indented(branches((at) => `a${at}=h;return`)).split("\n", 40_000).join("\n")}\nf()\n`, POLICY],
];

export const EXERCISE = {
  program: "for i in range(l):\n    h2 += h\n    l2 += 1\n",
  policy: POLICY,
  exercise: { goal: "repair", accepted_by: "pifthon", inputs: { l: "0..200", h: "0..9999", l2: "0..99" } },
};

/** Half are right. The rest are wrong, broken or endless. */
export function answer(at) {
  const right = ["l2 += l\nh2 += h * l", "l2 += l\nfor i in range(l):\n    h2 += h", "for i in range(l):\n    l2 += 1\nh2 = h * l"];
  return `${[...right, "l2 += l", "if", "i = 0\nwhile True: i += 1"][at % 6]}\n# ${at}\n`;
}

/** Three exercises like the one above, and seven questions. Given a student, it is filled in. Half of the class's answers are right. */
export function problemSet(student) {
  const policy = { levels: ["L < H"], globals: { h: "H", l: "L" } };
  const isRight = student % 2 === 0;
  const kinds = [
    [{ ask: "secure" }, !isRight],
    [{ ask: "witness" }, [{ h: 0 }, { h: isRight ? 100 + student : -student }]],
    [{ ask: "label", of: "t", line: 1 }, isRight ? "H" : "L"],
    [{ ask: "policy", fixed: ["h"] }, { l: isRight ? "H" : "L" }],
  ];
  const questions = Array.from({ length: 7 }, (_, at) => {
    const [task, given] = kinds[at % kinds.length];
    const page = { program: `t = h\nif t > ${at}:\n    l = 1\n`, policy, exercise: { goal: "question", ...task } };
    return student === undefined ? page : { ...page, answer: given };
  });
  const challenges = [0, 1, 2].map((at) => ({ ...EXERCISE, title: `Program ${at}`, ...(student !== undefined && { program: answer((student + at) % 300) }) }));
  return { title: "Problem set", pages: [...challenges, ...questions], student: `Student ${student}` };
}
