// The Log tab: whether the log conforms, and which of its cases is shown.
import { byId, element, field } from "../viewer/dom.js";
import { button, redraw } from "./controls.js";
import { failureBox } from "./failures.js";
import { answerTo, replyTo } from "./questions.js";
/** @import { Page } from "./controls.js" */
/** @import { Tools } from "./state.js" */

const CONFORMANCE_WORDS = { holds: "CONFORMS", fails: "DEVIATES", unknown: "UNKNOWN" };

/** @param {(tools: Partial<Tools>) => void} setTools @returns {void} */
export function connectConformance(setTools) {
  byId("incomplete").oninput = () => setTools({ incomplete: field("incomplete").checked });
  byId("keeps-log").oninput = () => setTools({ keepsLogInView: field("keeps-log").checked });
  byId("case-id").oninput = () => setTools({ caseId: field("case-id").value });
}

/** @param {Page} page @returns {void} */
export function drawConformance(page) {
  const { state, dispatch } = page;
  const [{ log }, { incomplete, keepsLogInView, caseId }] = [state.work, state.tools];
  byId("log-tools").hidden = !log;
  [field("incomplete").checked, field("keeps-log").checked] = [incomplete, keepsLogInView];
  if (field("case-id").value !== caseId) field("case-id").value = caseId;
  redraw(byId("open-log"), [log], () => (log
    ? [`${log.name} `, button("Forget it", () => dispatch({ type: "forget-log" }), "link")]
    : ["Drop an event log on the page to see which cases deviate, where and why. ", button("Choose a file", () => byId("file-chooser").click(), "link")]));

  const [reply, found] = [replyTo(state, "conformance"), replyTo(state, "case")];
  redraw(byId("conforms"), [reply], () => {
    if (!reply) return [element("span", "aligning…", "hint")];
    return ["error" in reply ? element("span", "NOT ALIGNED", "unknown") : element("span", CONFORMANCE_WORDS[reply.outcome], reply.outcome)];
  });
  // It stands above the picture, since the tab may be closed. The verdict has its own place for the errors that it shares.
  const failure = reply && "error" in reply ? reply.error : null;
  const soundness = answerTo(state, "soundness");
  const isShownAlready = [soundness?.failure, soundness?.logFailure].some((other) => other?.message === failure?.message);
  redraw(byId("log-problem"), [failure, isShownAlready], () => (failure && !isShownAlready ? [failureBox(page, failure)] : []));
  redraw(byId("case-problem"), [found], () => (found && "error" in found ? [failureBox(page, found.error)] : []));
}
