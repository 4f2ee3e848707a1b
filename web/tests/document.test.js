// Random sequences of a user's steps, run on the document model with a real server, and held against the command.
// DPN_BINARY names the binary, DPN_CASES the number of sequences, and DPN_SEED the first seed.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "node:test";
import { startDriver } from "../workbench/driver.js";
import { cardIn, placements, wholeText } from "../workbench/edits.js";
import { isSetAside } from "../workbench/placement.js";
import { answerTo, questionsOf } from "../workbench/questions.js";
import { hasTextClash, initialState } from "../workbench/state.js";
import { restore, store } from "../workbench/storage.js";
import { SECRETS, fileText, firstVersion, meantFor, otherFileGuard, seeded, transitionsIn, typedGuard } from "./nets.js";

const { DPN_BINARY, DPN_CASES = 100, DPN_SEED = 0 } = process.env;
const STEPS = 14;
const PROPERTY = "E F (final && amount == 10)";

/** A server that follows `path`. Its answers depend on the question alone, so each is fetched once. */
async function startServer(path) {
  writeFileSync(path, "");
  const child = spawn(DPN_BINARY, ["serve", path], { stdio: ["ignore", "pipe", "ignore"] });
  const address = new URL(String(await once(child.stdout, "data")).trim());
  const replies = new Map();
  const get = async (route, body) => (await fetch(address.origin + route + address.search, { method: body ? "POST" : "GET", body })).arrayBuffer();
  const fetchOnce = async (route, { body } = {}) => {
    const key = `${route} ${body instanceof Blob ? await body.text() : body}`;
    if (route === "/file" || !replies.has(key)) replies.set(key, get(route, body));
    return new Response(await replies.get(key));
  };
  return { path, fetch: fetchOnce, session: await (await fetchOnce("/session")).json(), stop: () => child.kill() };
}

const commandResults = new Map();

/** The command's JSON for a model's text. */
function command(words, text, options) {
  const flags = Object.entries(options).flatMap(([flag, value]) => value.split("\n").map((line) => `--${flag}=${line}`));
  const all = [...words, "--format=json", ...flags.filter((flag) => words[0] === "soundness" || !flag.startsWith("--notion"))];
  const key = JSON.stringify([all, text]);
  if (!commandResults.has(key)) commandResults.set(key, JSON.parse(spawnSync(DPN_BINARY, all, { input: text }).stdout));
  return commandResults.get(key);
}

/** What Download would give in this state. The state's own driver is left alone. */
async function downloadOf(state, server) {
  let content;
  const driver = startDriver({ ...state, prompt: null }, { fetch: server.fetch, show() {}, save: (_, blob) => (content = blob) });
  await driver.download("model");
  if (driver.state().prompt) await driver.perform(driver.state().prompt.action);
  return content?.text();
}

/** One user at one tab. */
class Visit {
  constructor(server, format, random) {
    Object.assign(this, { server, random, disk: firstVersion(format, random), dropped: new Map(), downloads: [], shown: [], proposed: new Set() });
    this.writeDisk({});
    this.start(initialState(server.session));
  }

  start(state) {
    const save = (_, blob) => this.downloads.push(blob);
    this.driver = startDriver(state, { fetch: this.server.fetch, show: (next) => this.shown.push(next), save });
  }

  get state() {
    return this.driver.state();
  }

  /** The text of the open file, without edits. */
  get file() {
    return this.state.work.source === "disk" ? fileText(this.disk) : this.dropped.get(this.state.work.source.name);
  }

  writeDisk(change) {
    this.disk = { ...this.disk, ...change };
    writeFileSync(this.server.path, fileText(this.disk));
  }

  async changeDisk(change) {
    this.writeDisk(change);
    await this.driver.poll();
  }

  /** The typed guards that the user can see: in the model, or in a message that says that they are left out. */
  async visibleEdits() {
    const { state } = this;
    const texts = [await downloadOf(state, this.server), hasTextClash(state) ? state.work.text.content : ""];
    const inTexts = texts.flatMap((text) => Object.values(transitionsIn(text)).map(({ guard }) => guard));
    const listed = placements(state).filter((placement) => isSetAside(placement) || placement.edit.isRemoved).map(({ edit }) => edit.guard);
    return new Set([...inTexts, ...listed].filter(meantFor));
  }
}

const typedOver = (visit, id) => placements(visit.state).filter(({ transition }) => transition?.id === id).map(({ edit }) => edit.guard);

/** Each step gives the typed guards that it may rightly make disappear, or `true` for any. */
const USER_STEPS = {
  async typeGuard(visit) {
    const [secret, { id, guard }] = visit.random.pick(Object.entries(transitionsIn(await downloadOf(visit.state, visit.server))));
    const replaced = typedOver(visit, id);
    visit.driver.dispatch({ type: "type-guard", id, guard: typedGuard(secret, visit.random) });
    return [guard, ...replaced];
  },
  async typeWhileTheFileChanges(visit) {
    const [secret, { id, guard }] = visit.random.pick(Object.entries(transitionsIn(await downloadOf(visit.state, visit.server))));
    if (visit.state.work.text) return [];
    const replaced = typedOver(visit, id);
    await USER_STEPS.shuffleIds(visit);
    visit.driver.dispatch({ type: "type-guard", id, guard: typedGuard(secret, visit.random) });
    return [guard, ...replaced];
  },
  async typeText(visit) {
    visit.driver.dispatch({ type: "set-tools", tools: { tab: "text" } });
    await visit.driver.idle();
    const text = wholeText(visit.state);
    if (text === null || hasTextClash(visit.state)) return [];
    const [secret, { guard }] = visit.random.pick(Object.entries(transitionsIn(text)));
    const ofRemoved = visit.state.work.edits.filter(({ isRemoved }) => isRemoved).map((edit) => edit.guard);
    visit.driver.dispatch({ type: "type-text", content: text.replace(`if ${guard}  # ${secret}`, `if ${typedGuard(secret, visit.random)}  # ${secret}`) });
    return [guard, ...ofRemoved];
  },
  async shuffleIds(visit) {
    const order = visit.disk.order.map((secret) => [visit.random(100), secret]).sort(([a], [b]) => a - b).map(([, secret]) => secret);
    await visit.changeDisk({ order });
    return [];
  },
  async changeGuardOnDisk(visit) {
    const secret = visit.random.pick(SECRETS);
    const before = visit.disk.guards[secret];
    await visit.changeDisk({ guards: { ...visit.disk.guards, [secret]: otherFileGuard(secret, before) } });
    return [before];
  },
  async removeOrRestoreOnDisk(visit) {
    const absent = visit.disk.absent ? null : visit.random.pick(SECRETS.slice(1));
    await visit.changeDisk({ absent });
    return [visit.disk.guards[absent]];
  },
  async saveToDisk(visit) {
    if (visit.state.work.source !== "disk") return [];
    await USER_STEPS.download(visit);
    const overwritten = Object.values(visit.disk.guards);
    const saved = Object.entries(transitionsIn(await visit.downloads.at(-1).text())).map(([secret, { guard }]) => [secret, guard]);
    await visit.changeDisk({ guards: { ...visit.disk.guards, ...Object.fromEntries(saved) } });
    return overwritten;
  },
  async breakFileForAMoment(visit) {
    if (visit.random(2)) rmSync(visit.server.path);
    else writeFileSync(visit.server.path, "<pnml><net");
    await visit.driver.poll();
    await visit.driver.idle();
    await visit.changeDisk({});
    return [];
  },
  async download(visit) {
    await visit.driver.download("model");
    if (visit.state.prompt) await visit.driver.perform(visit.state.prompt.action);
    return [];
  },
  async dropJunk(visit) {
    const { work } = visit.state;
    await visit.driver.openFiles([new File(["%PDF-1.7 or some notes"], visit.random.pick(["paper.pdf", "notes.txt"]))]);
    assert.equal(visit.state.work, work);
    assert.equal(visit.state.notices.length, 1);
    return [];
  },
  async dropNet(visit) {
    const [text, name] = [fileText(firstVersion(visit.disk.format, visit.random)), `net${visit.dropped.size}.${visit.disk.format}`];
    const kept = [visit.file, ...await Promise.all(visit.downloads.map((blob) => blob.text()))].flatMap((file) => Object.values(transitionsIn(file)));
    const ofRemoved = visit.state.work.edits.filter(({ isRemoved }) => isRemoved).map(({ guard }) => ({ guard }));
    visit.dropped.set(name, text);
    await visit.driver.openFiles([new File([text], name)]);
    const { prompt } = visit.state;
    if (prompt && visit.random(2)) return visit.driver.dispatch({ type: "prompt", prompt: null }), [];
    if (prompt) await visit.driver.perform(prompt.action);
    assert.deepEqual([visit.state.work.options, visit.state.tools.property], [{}, ""]);
    return prompt ? true : [...kept, ...ofRemoved].map(({ guard }) => guard);
  },
  async setOption(visit) {
    const [flag, values] = visit.random.pick([["notion", ["weak", "easy"]], ["final", ["p3", "p9"]], ["assume", ["amount != 10", "amount <"]]]);
    visit.driver.dispatch({ type: "set-option", flag, value: visit.random.pick(["", ...values]) });
    return [];
  },
  async ask(visit) {
    visit.driver.dispatch({ type: "set-tools", tools: { tab: "ask", property: PROPERTY } });
    return [];
  },
  async repair(visit) {
    visit.driver.dispatch({ type: "set-tools", tools: { tab: "repair", strategy: visit.random.pick(["best", "loosen", "tighten"]) } });
    await visit.driver.idle();
    const slot = visit.random.pick([...questionsOf(visit.state).bySlot.keys()].filter((name) => name === "soundness" || name.startsWith("repair/")));
    const card = cardIn(visit.state, slot);
    if (!card) return [];
    const before = transitionsIn(await downloadOf(visit.state, visit.server));
    visit.driver.dispatch({ type: "apply", slot });
    visit.driver.dispatch({ type: "set-tools", tools: { tab: "guards" } });
    await visit.driver.idle();
    const after = await downloadOf(visit.state, visit.server);
    assert.equal(command(["soundness", "-"], after, { ...visit.state.work.options, notion: "weak" }).verdict, "sound");
    for (const [secret, { id, guard }] of Object.entries(before)) {
      const promised = card.removed.some((removal) => removal.id === id) ? undefined : card.guards.find((change) => change.id === id)?.after ?? guard;
      assert.equal(transitionsIn(after)[secret]?.guard, promised);
      if (promised !== guard) visit.proposed.add(`${secret} ${promised}`);
    }
    return card.guards.map((change) => change.before);
  },
  async decide(visit) {
    const { state, driver, random } = visit;
    if (hasTextClash(state)) return driver.dispatch({ type: random.pick(["keep-text", "drop-text"]) }), true;
    const waiting = placements(state).find(isSetAside);
    if (!waiting) return [];
    const rightId = transitionsIn(state.work.text?.content ?? visit.file)[meantFor(waiting.edit.guard)]?.id;
    const keeps = random(3) > 0 && [waiting.transition, ...waiting.candidates].some((candidate) => candidate && candidate.id === rightId);
    driver.dispatch(keeps ? { type: "keep-edit", serial: waiting.edit.serial, id: rightId } : { type: "drop-edit", serial: waiting.edit.serial });
    return keeps ? Object.values(transitionsIn(state.work.text?.content ?? visit.file)).map(({ guard }) => guard) : [waiting.edit.guard];
  },
  async undo(visit) {
    visit.driver.dispatch({ type: visit.random.pick(["undo", "undo", "redo"]) });
    return true;
  },
  async undoAndRedo(visit) {
    if (visit.state.past.length === 0) return [];
    for (const type of ["undo", "redo"]) visit.driver.dispatch({ type });
    return [];
  },
  async reload(visit) {
    const items = new Map();
    const storage = { getItem: (key) => items.get(key) ?? null, setItem: (key, value) => items.set(key, value) };
    const { work } = visit.state;
    store(visit.state, storage);
    visit.start(restore(visit.server.session, storage));
    assert.deepEqual(visit.state.work, work);
    await visit.driver.poll();
    return [];
  },
};
const STEP_NAMES = [...Object.keys(USER_STEPS), "typeGuard", "typeGuard", "typeGuard", "shuffleIds", "decide"];

/** Whatever any state has shown, also while answers were on their way, is the command's answer on its download. */
async function checkShownAnswers(visit, tally) {
  for (const state of visit.shown.splice(0)) {
    const [soundness, property] = [answerTo(state, "soundness"), answerTo(state, "check")];
    if (!soundness && !property) continue;
    const text = await downloadOf(state, visit.server);
    if (soundness) assert.equal(soundness.verdict, command(["soundness", "-"], text, state.work.options).verdict ?? null);
    if (property) assert.equal(property.outcome, command(["check", "-", PROPERTY], text, state.work.options).result);
    tally(soundness ? `shown ${soundness.verdict}` : "shown property");
  }
}

/** Each guard of the download is that of the present file, or was typed or proposed for that very transition. */
async function checkDownload(visit) {
  const { state } = visit;
  assert.ok(answerTo(state, "soundness"), "every state comes to an answer");
  const base = transitionsIn(state.work.text && !hasTextClash(state) ? state.work.text.content : visit.file);
  for (const [secret, { guard }] of Object.entries(transitionsIn(await downloadOf(state, visit.server)))) {
    assert.ok(guard === base[secret].guard || meantFor(guard) === secret || visit.proposed.has(`${secret} ${guard}`), `${secret} has ${guard}`);
  }
}

test("what is shown is the command's answer on the download, and no edit is lost or misplaced", async (context) => {
  const folder = mkdtempSync(join(tmpdir(), "dpn-verify-"));
  const servers = { pnml: await startServer(join(folder, "net.pnml")), dpn: await startServer(join(folder, "net.dpn")) };
  context.after(() => (Object.values(servers).forEach((server) => server.stop()), rmSync(folder, { recursive: true })));
  const counts = {};
  const tally = (what) => (counts[what] = (counts[what] ?? 0) + 1);
  for (let seed = Number(DPN_SEED); seed < Number(DPN_SEED) + Number(DPN_CASES); seed += 1) {
    const [random, format, steps] = [seeded(seed), seed % 3 === 0 ? "dpn" : "pnml", []];
    const visit = new Visit(servers[format], format, random);
    await visit.driver.poll();
    await visit.driver.idle();
    try {
      while (steps.length < STEPS) {
        const inFile = Object.values(transitionsIn(visit.file)).map(({ guard }) => guard);
        const before = [...await visit.visibleEdits()].filter((guard) => !inFile.includes(guard));
        steps.push(random.pick(STEP_NAMES));
        const mayGo = await USER_STEPS[steps.at(-1)](visit);
        await visit.driver.idle();
        const after = await visit.visibleEdits();
        if (mayGo !== true) assert.deepEqual(before.filter((guard) => !after.has(guard) && !mayGo.includes(guard)), [], "edits went unannounced");
        await checkShownAnswers(visit, tally);
        await checkDownload(visit);
        for (const { status } of placements(visit.state)) tally(status);
      }
    } catch (error) {
      throw new Error(`seed ${seed}, after ${steps.join(", ")}: ${error.message}`, { cause: error });
    }
  }
  context.diagnostic(JSON.stringify(counts));
  for (const what of ["shown sound", "shown unsound", "shown null", "applied", "saved", "clash", "ambiguous", "orphan"]) assert.ok(counts[what] > 0, `no sequence has met: ${what}`);
});
