import { style } from '@weakform/report/style';
import { Editor } from './editor.js';
import { element, fill } from './elements.js';
import { examples, gallery, meshesFor } from './examples.js';
import { linkTo, type Setup, setupIn } from './link.js';
import type { Fault, News } from './messages.js';
import { SchemeChoice } from './schemes.js';
import { Stage } from './view/stage.js';
import { Adviser, Solver } from './workers.js';

const millisecondsBeforeCheck = 300;

document.head.prepend(Object.assign(document.createElement('style'), { textContent: style }));
const [status, progress, summary] = [
  element('p', 'status'),
  element('progress', 'progress'),
  element('div', 'summary'),
];
const [levels, picker, dialog] = [element('input', 'levels'), element('input', 'files'), element('dialog', 'gallery')];
const [cancel, save] = [element('button', 'cancel'), element('button', 'save')];

const adviser = new Adviser(() => say('The solver could not be loaded. Reload the page, in a recent browser.', true));
const [solver, stage, schemes] = [new Solver(), new Stage(), new SchemeChoice(element('div', 'schemes'))];
const dropped = new Map<string, Uint8Array>();
let [name, report] = ['', ''];
let [checkTimer, latestRun] = [0, 0];

const editor = new Editor(element('div', 'editor'), adviser, () => {
  clearTimeout(checkTimer);
  checkTimer = window.setTimeout(check, millisecondsBeforeCheck);
});

function say(message: string, fault: boolean = false): void {
  status.textContent = message;
  status.classList.toggle('fault', fault);
}

function showFault(fault: Fault): void {
  editor.mark(fault);
  say(`${fault.place ? `Line ${fault.place.line}: ` : ''}${fault.message}`, true);
}

function setBusy(busy: boolean): void {
  [cancel.disabled, progress.hidden] = [!busy, !busy];
  progress.removeAttribute('value');
  // A screen reader would otherwise read out every step of the progress.
  status.ariaBusy = String(busy);
}

function stop(): void {
  latestRun++;
  solver.cancel();
  setBusy(false);
}

/** Tells whether the case is sound, and has not been changed meanwhile. */
async function check(ticked?: readonly string[]): Promise<boolean> {
  clearTimeout(checkTimer);
  const { text } = editor;
  const { fault, offers = [] } = await adviser.ask('check', text);
  if (text !== editor.text) return false;
  if (fault) showFault(fault);
  else {
    editor.mark();
    if (status.classList.contains('fault')) say('');
    schemes.offer(offers, ticked);
  }
  return !fault;
}

function hear(news: News): void {
  if (news.type === 'frame') {
    schemes.tickIfNone(news.frame.scheme);
    return stage.add(news.frame);
  }
  if (news.type === 'progress') {
    const { scheme, run, runs, activity, fraction = 0 } = news;
    progress.value = (run - 1 + fraction) / runs;
    return say(`${scheme}: ${activity}${runs > 1 ? `, run ${run} of ${runs}` : ''}`);
  }
  setBusy(false);
  if (news.type === 'fault') return showFault(news.fault);
  fill(summary, news.summary);
  [report, save.disabled] = [news.report, false];
  say(`Done: ${news.outcome}.`);
}

function remember(): void {
  const ticked = schemes.ticked.map(({ label }) => label);
  history.replaceState(null, '', linkTo({ name, text: editor.text, schemes: ticked, levels: levels.valueAsNumber }));
}

async function run(ticked?: readonly string[]): Promise<void> {
  stop();
  const own = latestRun;
  if (!(await check(ticked)) || own !== latestRun) return;
  if (!(levels.value && levels.validity.valid)) return say(`Levels go from 1 to ${levels.max}.`, true);
  remember();
  setBusy(true);
  say('Starting');
  clearResults();
  const job = {
    name,
    text: editor.text,
    schemes: schemes.ticked.map(({ choice }) => choice),
    levels: levels.valueAsNumber,
  };
  try {
    const files = new Map([...(await meshesFor(job.text)), ...dropped]);
    if (own === latestRun) solver.run({ ...job, files }, hear);
  } catch (error) {
    hear({ type: 'fault', fault: { message: String(error) } });
  }
}

function clearResults(): void {
  stage.clear();
  summary.replaceChildren();
  save.disabled = true;
}

function load(setup: Setup): Promise<void> {
  [name, editor.text, levels.valueAsNumber] = [setup.name, setup.text, setup.levels ?? 1];
  schemes.clear();
  clearResults();
  return run(setup.schemes);
}

/** A case takes the editor's place. A mesh alone becomes the mesh of the case that is there. */
async function open(files: readonly File[]): Promise<void> {
  const written = files.find((file) => /\.(ya?ml|json)$/i.test(file.name));
  const meshes = files.filter((file) => file !== written);
  try {
    for (const file of meshes) dropped.set(file.name, new Uint8Array(await file.arrayBuffer()));
    if (written) return await load({ name: written.name, text: await written.text() });
  } catch (error) {
    return say(`That could not be read: ${String(error)}`, true);
  }
  if (meshes.some((file) => editor.text.includes(file.name))) return run();
  const mesh = meshes.find((file) => file.name.endsWith('.ele')) ?? meshes[0];
  const entry = /^mesh:.*(\n[ \t].*)*/m;
  if (!entry.test(editor.text)) return say(`The page has ${mesh.name} now. Name it as the mesh of the case.`);
  editor.text = editor.text.replace(entry, () => `mesh: ${JSON.stringify(mesh.name)}`);
  return run();
}

async function share(): Promise<void> {
  remember();
  const own = [...dropped.keys()].some((file) => editor.text.includes(file)) ? ' Send your mesh file with it.' : '';
  try {
    await navigator.clipboard.writeText(location.href);
    say(`The link is copied.${own}`);
  } catch {
    say(`The link is in the address bar.${own}`);
  }
}

function saveReport(): void {
  const href = URL.createObjectURL(new Blob([report], { type: 'text/html' }));
  Object.assign(document.createElement('a'), { href, download: 'report.html' }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

const actions: Record<string, () => unknown> = {
  run: () => run(),
  cancel: () => (stop(), say('Cancelled.')),
  browse: () => dialog.showModal(),
  open: () => picker.click(),
  share,
  save: saveReport,
};
for (const [id, action] of Object.entries(actions)) element('button', id).onclick = action;
for (const control of [element('div', 'schemes'), levels]) control.onchange = actions.run;
document.addEventListener('keydown', ({ key, ctrlKey, metaKey }) => key === 'Enter' && (ctrlKey || metaKey) && run());
addEventListener('hashchange', () => load(setupIn(location.hash)));

picker.addEventListener('change', () => {
  if (picker.files?.length) void open(Array.from(picker.files));
  picker.value = '';
});
// Before the editor sees them, which would paste a file's text.
for (const type of ['dragover', 'drop'] as const)
  document.addEventListener(
    type,
    (event) => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      event.stopPropagation();
      if (event.dataTransfer.files.length > 0 && type === 'drop') void open(Array.from(event.dataTransfer.files));
    },
    { capture: true },
  );

fill(element('div', 'cards'), gallery());
dialog.addEventListener('submit', ({ submitter }) => {
  const { value } = submitter as HTMLButtonElement;
  const text = examples.get(value);
  if (text) void load({ name: value, text });
});

void load(setupIn(location.hash));
