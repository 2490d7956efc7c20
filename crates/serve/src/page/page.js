"use strict";
// Every name and value goes into the page as text, never as markup.

const UNKNOWN = "Not known";
// A number is queried if it lies outside the usual range by this part of it.
const LEEWAY = 0.1;

const byId = (id) => document.getElementById(id);
let token = sessionStorage.getItem("token");
let layout = null;
let shown = null;
let personFields = [];
let recordFields = [];

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Resolves to the answer, or throws an error with the `status` and any `field`.
async function ask(route, body) {
  const headers = { Authorization: `Bearer ${token}`, "Content-Type": "application/json" };
  const request = body ? { method: "POST", body: JSON.stringify(body) } : {};
  let response, answer;
  try {
    response = await fetch(`v1/${route}`, { headers, signal: AbortSignal.timeout(90000), ...request });
    answer = await response.json();
  } catch {
    throw new Error("No answer came. Press the button again: nobody is ever decided or recorded twice.");
  }
  if (response.status === 401) {
    showSignIn(token ? "That token is not the right one." : "");
  }
  if (!response.ok) {
    throw Object.assign(new Error(answer.error), { status: response.status, field: answer.field });
  }
  return answer;
}

// Runs a form's work, once at a time, and shows what went wrong.
async function attempt(form, fields, work) {
  if (form.ariaBusy === "true") return;
  form.ariaBusy = "true";
  const problem = form.querySelector(".problem");
  problem.textContent = "";
  fields.forEach(({ control }) => control.removeAttribute("aria-invalid"));
  try {
    await work();
  } catch (error) {
    const field = fields.find(({ column }) => column === error.field);
    const message = field ? error.message.replace(`the field ${JSON.stringify(field.column)}`, field.label) : error.message;
    problem.textContent = message.charAt(0).toUpperCase() + message.slice(1);
    field?.control.setAttribute("aria-invalid", "true");
    field?.control.focus();
  } finally {
    form.ariaBusy = "false";
  }
}

function onSubmit(id, fields, work) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    attempt(byId(id), fields(), work);
  });
}

const brief = (number) => String(Number(number.toPrecision(3)));

// Adds a control for each field to a form, and gives the fields with their controls.
function build(form, fields) {
  const built = fields.map((field, at) => {
    const id = `${form.id}-${at}`;
    const choices = (field.choices ?? []).map(({ value, label }) => element("option", { value }, label));
    const control = field.kind === "choice"
      ? element("select", { id }, element("option", { value: "" }, field.may_be_unknown === false ? "Choose" : UNKNOWN), ...choices)
      : element("input", { id, type: field.kind === "date" ? "date" : "text" });
    if (field.kind === "number" && field.usual?.[0] >= 0) control.inputMode = "decimal";
    const hints = [
      field.usual && `Usually ${brief(field.usual[0])} to ${brief(field.usual[1])}.`,
      field.is_read === false && "Not used to decide, but kept to check fairness.",
    ];
    const hint = element("p", { id: `${id}-hint`, className: "hint" }, hints.filter(Boolean).join(" "));
    control.setAttribute("aria-describedby", hint.id);
    const label = element("label", { htmlFor: id }, field.unit ? `${field.label} (${field.unit})` : field.label);
    return { ...field, control, box: element("div", {}, label, control, hint) };
  });
  form.querySelector(".fields").replaceChildren(...built.map(({ box }) => box));
  return built;
}

// A field's value, or null if it is empty.
function valueOf({ column, label, kind, control, may_be_unknown }) {
  const text = control.value.trim();
  const refuse = (message) => Object.assign(new Error(message), { field: column });
  if (control.validity.badInput) throw refuse(`${label} is not a whole date.`);
  if (text === "") {
    if (may_be_unknown === false) throw refuse(`Fill in ${label}.`);
    return null;
  }
  if (kind !== "number") return text;
  if (!/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text)) {
    throw refuse(`${label} must be a number, such as 1250 or 7.5, with no commas or units.`);
  }
  return Number(text);
}

const valuesOf = (fields) => Object.fromEntries(fields.map((field) => [field.column, valueOf(field)]));

function doubtAbout(field) {
  const value = valueOf(field);
  if (value === null) return field.is_read && `${field.label} is not known, so the estimate does without it.`;
  if (!field.usual) return null;
  const [low, high] = field.usual;
  const isOdd = value < low - LEEWAY * (high - low) || value > high + LEEWAY * (high - low);
  return isOdd && `${field.label} is ${value}, but is usually ${brief(low)} to ${brief(high)}.`;
}

function query(doubts) {
  byId("query").hidden = doubts.length === 0;
  byId("decide").hidden = doubts.length > 0;
  byId("query").querySelector("ul").replaceChildren(...doubts.map((doubt) => element("li", {}, doubt)));
  if (doubts.length > 0) byId("query").focus();
}

async function decide(isConfirmed) {
  const person = valuesOf(personFields);
  const doubts = isConfirmed ? [] : personFields.map(doubtAbout).filter(Boolean);
  if (doubts.length > 0) return query(doubts);
  try {
    const decision = await ask(`decisions?confirm=${isConfirmed}`, person);
    show({ ...decision, id: person[layout.id] });
    // The decision stands, and is shown, even if its details do not come.
    find(shown.id).catch(() => {});
  } catch (error) {
    const field = personFields.find(({ column }) => column === error.field);
    if (error.status === 422 && field && error.message.endsWith("confirm it")) {
      return query([`${field.label} is ${field.control.value}, which is unlike any value in the study.`]);
    }
    query([]);
    if (error.status === 409 && error.field !== layout.id) {
      error.message = `This id was decided before, with another value of ${field?.label ?? error.field}. ` +
        "That decision stands: find it above. If this is someone else, correct the id.";
    }
    throw error;
  }
  byId("person").reset();
  query([]);
  refresh();
}

// The id stays text, since a script rounds a long number.
async function find(id) {
  show({ ...(await ask(`decisions/${encodeURIComponent(id)}`)), id });
}

function amount(value) {
  const unit = layout.is_binary ? " points" : layout.unit ? ` ${layout.unit}` : "";
  return `${value > 0 ? "+" : ""}${brief(layout.is_binary ? 100 * value : value)}${unit}`;
}

function show(decision) {
  const labelOf = (column) => personFields.find((field) => field.column === column)?.label ?? column;
  const isAnother = shown?.id !== decision.id || byId("case").hidden;
  shown = decision;
  const option = Object.hasOwn(layout.options, decision.option) ? layout.options[decision.option] : null;
  byId("decision").className = decision.treated ? "treated" : "";
  byId("whom").textContent = `${layout.id} ${decision.id}, who arrived on ${decision.arrived.slice(0, 10)}`;
  byId("verdict").textContent = !decision.treated ? "Do not give a place" : option ? `Give ${option}` : "Give a place";
  byId("reason").textContent = decision.reason;
  byId("notes").textContent = [
    decision.missing.length > 0 && `Decided without: ${decision.missing.map(labelOf).join(", ")}.`,
    decision.is_overridden && "This decision was overridden.",
  ].filter(Boolean).join(" ");

  const { benefit_low: low, benefit_high: high, factors = [] } = decision.explanation ?? {};
  const range = low == null ? "" : `, and may be from ${amount(low)} to ${amount(high)}`;
  byId("benefit").textContent = `Their estimated benefit is ${amount(decision.benefit)}${range}. ` +
    `Their chance of a place was ${brief(100 * decision.probability)}%.`;
  byId("factors").replaceChildren(...factors.map(({ label, value, effect }) =>
    element("tr", {}, element("th", { scope: "row" }, label), element("td", {}, value), element("td", {}, amount(effect)))));
  for (const { column, control, kind } of recordFields) {
    const recorded = Object.hasOwn(decision.recorded ?? {}, column) ? decision.recorded[column] : "";
    // A file may have recorded an amount as yes or no.
    const asNumber = recorded.replace(/^yes$/i, "1").replace(/^no$/i, "0");
    if (isAnother || recorded) control.value = kind === "number" ? asNumber : recorded;
  }
  [byId("case").hidden, byId("person").hidden] = [false, true];
  if (isAnother) {
    byId("recorded").textContent = "";
    byId("decision").focus();
  }
}

function describe({ site, option, is_money, total, left }) {
  const [rest, all] = [Math.abs(left), total].map((own) => own.toLocaleString("en", { maximumFractionDigits: 2 }));
  const where = site ? ` at ${site}` : option ? ` of ${option}` : "";
  return `${is_money ? "To spend" : "Places"}${where}: ${left < 0 ? `${rest} over the` : `${rest} left of`} ${all}`;
}

async function refresh() {
  try {
    const { limits, places, places_left: left, warnings } = await ask("status");
    const inAll = places === null ? [] : [{ is_money: false, total: places, left }];
    const listed = limits.length <= 6 ? limits : [...limits.filter(({ site }) => !site && places === null), ...inAll];
    byId("places").textContent = listed.map(describe).join(" · ");
    byId("warnings").replaceChildren(...warnings.map(({ code, message }) =>
      element("li", {}, element("b", {}, `Tell your manager (${code}): `), message.replaceAll("`", ""))));
  } catch {
    byId("places").textContent = "The places left could not be fetched.";
  }
}

function showSignIn(problem) {
  [byId("sign-in").hidden, byId("desk").hidden] = [false, true];
  byId("sign-in").querySelector(".problem").textContent = problem;
  byId("token").focus();
}

async function start() {
  const isFirst = !layout;
  layout = await ask("form").catch((error) => {
    throw error.status === 401 ? new Error("That token is not the right one.") : error;
  });
  sessionStorage.setItem("token", token);
  if (isFirst) {
    const id = { column: layout.id, label: layout.id, kind: "text", may_be_unknown: false };
    personFields = build(byId("person"), [id, ...layout.person]);
    const [given, ...outcomes] = layout.record;
    recordFields = build(byId("record"), [{ ...given, label: `What was given: ${given.label}` }, ...outcomes]);
  }
  [byId("sign-in").hidden, byId("desk").hidden] = [true, false];
  personFields[0].control.focus();
  refresh();
}

onSubmit("sign-in", () => [], () => {
  token = byId("token").value.trim();
  return start();
});
onSubmit("person", () => personFields, () => decide(false));
onSubmit("find", () => [], () => find(byId("sought").value.trim()));
onSubmit("record", () => recordFields, async () => {
  byId("recorded").textContent = "";
  const { recorded } = await ask("outcomes", { ...valuesOf(recordFields), [layout.id]: shown.id });
  byId("recorded").textContent = recorded > 0 ? "Recorded." : "Nothing new to record.";
  refresh();
  await find(shown.id);
});
byId("confirm").addEventListener("click", () => attempt(byId("person"), personFields, () => decide(true)));
byId("correct").addEventListener("click", () => {
  query([]);
  (personFields.find(doubtAbout) ?? personFields[0]).control.focus();
});
// What was confirmed must be what is sent.
byId("person").addEventListener("input", () => query([]));
byId("next").addEventListener("click", () => {
  [byId("case").hidden, byId("person").hidden] = [true, false];
  personFields[0].control.focus();
});

if (token) {
  start().catch((error) => showSignIn(error.message));
} else {
  showSignIn("");
}
