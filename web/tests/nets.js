// Versions of one small net. Each transition carries a secret that the workbench never reads, so that a test knows
// which is which however ids and labels are shuffled.

const TRANSITIONS = {
  a: { label: "Order", from: "start", to: "p1", guards: ["amount' > 0", "amount' > 5"] },
  b: { label: "Pay", from: "p1", to: "p2", guards: ["amount < 10", "amount >= 0"] },
  c: { label: "Ask", from: "p1", to: "p2", guards: ["amount > 10", "amount >= 10"] },
  d: { label: "Ask", from: "p1", to: "p2", guards: ["amount > 50", "amount < 0"] },
  e: { label: "Pay", from: "p2", to: "end", guards: ["amount < 10", "amount >= 0"] },
  f: { label: "Pay", from: "p2", to: "p3", guards: ["amount >= 0", "amount < 10"] },
  g: { label: "Ship", from: "p3", to: "end", guards: ["amount > 0", "amount > 20"] },
};
export const SECRETS = Object.keys(TRANSITIONS);

/** A seeded generator: `random(n)` is below `n`, and `random.pick(list)` one of its items. */
export function seeded(seed) {
  let value = Math.imul(seed + 1, 0x9e3779b1) || 1;
  const random = (bound) => {
    value ^= value << 13;
    value ^= value >>> 17;
    value ^= value << 5;
    return (value >>> 0) % bound;
  };
  return Object.assign(random, { pick: (list) => list[random(list.length)] });
}

export const otherFileGuard = (secret, guard) => TRANSITIONS[secret].guards.find((other) => other !== guard);

/** A guard that a user types. It ends in a harmless comparison that says which transition it is meant for. */
export function typedGuard(secret, random) {
  const start = secret === "a" ? "amount' > 1" : random.pick(["amount >= 10", "amount <= 10", "amount > 1", "amount >", "amuont > 1"]);
  return `${start} && amount != -${100 + SECRETS.indexOf(secret)}`;
}

/** The secret of the transition that a typed guard was meant for. */
export const meantFor = (guard) => SECRETS[/!= -10(\d)/.exec(guard)?.[1]];

/** `order` lists the transitions as the file does, and their ids follow from it. One may be `absent`. */
export function firstVersion(format, random) {
  const guards = Object.fromEntries(SECRETS.map((secret) => [secret, TRANSITIONS[secret].guards[Number(random(4) === 0)]]));
  return { format, hasNodeIds: random(2) === 0, order: SECRETS, absent: null, guards };
}

export function fileText({ format, hasNodeIds, order, absent, guards }) {
  const present = order.map((secret, index) => ({ secret, id: `t${index}`, ...TRANSITIONS[secret] })).filter(({ secret }) => secret !== absent);
  if (format === "dpn") {
    const lines = present.map(({ secret, id, label, from, to }) => `${label} as ${id}: ${from} -> ${to}  if ${guards[secret]}  # ${secret}`);
    return ["var amount: real", "initial start", "final end", "place start", "place end", ...lines, ""].join("\n");
  }
  const transition = ({ secret, id, label, from, to }) => {
    const guard = guards[secret].replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
    const node = hasNodeIds ? `<toolspecific tool="ProM" version="6.4" localNodeID="node-${secret}"/>` : "";
    return `<transition id="${id}" guard="${guard}" secret="${secret}"><name><text>${label}</text></name>${node}</transition>
<arc id="i${id}" source="${from}" target="${id}"/><arc id="o${id}" source="${id}" target="${to}"/>`;
  };
  return `<pnml><net id="n" type="net"><place id="start"><initialMarking><text>1</text></initialMarking></place>
<place id="p1"/><place id="p2"/><place id="p3"/><place id="end"><finalMarking><text>1</text></finalMarking></place>
${present.map(transition).join("\n")}
<variables><variable type="java.lang.Double"><name>amount</name></variable></variables></net></pnml>`;
}

/** The id and the guard of each transition in a file's text, by its secret. */
export function transitionsIn(text) {
  const plain = (guard) => guard.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
  const inPnml = [...text.matchAll(/<transition id="(\w+)" guard="([^"]*)" secret="(\w)"/g)];
  const inText = [...text.matchAll(/ as (\w+): \w+ -> \w+(?: {2}if (.*?))?(?: {2}writes amount)? {2}# (\w)$/gm)];
  return Object.fromEntries([...inPnml, ...inText].map(([, id, guard = "true", secret]) => [secret, { id, guard: plain(guard) }]));
}
