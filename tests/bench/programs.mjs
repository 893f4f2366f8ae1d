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
