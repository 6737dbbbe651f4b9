// The types of the desk's scripts. What the server sends and takes follows chengpin_app/desk/routes.

type Attributes = Listeners & PlainAttributes & { style?: Partial<CSSStyleDeclaration> | false };

/** No numbers: `count && element` would show a 0. */
type Child = Node | string | false | null | undefined | Child[];

// Views and panels

interface ViewContext {
  root: HTMLElement;
  job: Job;
  path: string[];
  signal: AbortSignal;
  reload: () => unknown;
}

interface PanelContext {
  job: Job;
  index: number;
  viewer: import("../chengpin_app/desk/static/viewer.js").Viewer;
  body: HTMLElement;
  act: (action: Action, seen?: Seen, label?: string) => Promise<boolean>;
  /** To a page by its number from 1, with the caret in that line. */
  go: (number: number, line?: number) => void;
  notePlace: (line: number) => void;
  onKey: (handle: (event: KeyboardEvent) => unknown) => void;
  signal: AbortSignal;
  /** The line to put the caret in. */
  start: number | undefined;
}

/** Draws itself, and gives the function that shows a page in it. */
type Panel = (context: PanelContext) => (page: Page) => unknown;

/** A line in the text panel. `sent` is the text that the server has or will have, and `saving` counts those on their way. */
type LineElement = HTMLElement & {
  line: Line;
  number: number;
  seen: Seen;
  field: HTMLElement;
  sent: string;
  saving: number;
};

/** A character in the leaf panel, with the numbers of its line and of itself. */
type PlacedChar = Char & { small: boolean; place: number[] };

interface Doubt extends Glyph {
  image?: HTMLImageElement | null;
  thumbnail?: SVGElement | null;
  ready?: boolean;
  drawnWithout?: boolean;
  answer?: string | undefined;
  refused?: boolean;
  saving?: Promise<Saved[]> | null;
}

interface Cell extends Glyph {
  /** Null once it is confirmed. */
  answer?: string | null | undefined;
}

// Jobs

interface Pointers {
  current: number | null;
  awaiting: number | null;
}

interface ListedJob extends Pointers {
  name: string;
  newest: number;
  ready: boolean;
}

interface Job {
  name: string;
  line: string;
  items: { title: string; first: number; pages: number }[];
  pages: number;
  characters: number;
  too_large: boolean;
  worth_a_look: number;
  /** By person, the items in which they have pages. */
  assigned: Record<string, number[]>;
}

interface State {
  revision: number;
  written: string;
  unbuilt: number;
}

interface Finding {
  rule: string;
  severity: "error" | "warning" | "waived" | "passed";
  message: string;
  count?: number;
}

interface Overview extends State, Pointers {
  passed: boolean;
  signed: { who: string; when: string; note: string } | null;
  failing: { sample: number; text: string }[];
  findings: Finding[];
  accepted: Finding[];
  troubles: { page: number; text: string }[];
}

// Pages

interface Seen {
  record: string;
  correction: number;
}

interface Char {
  text: string;
  box: Box;
  doubt: number;
  checked?: boolean;
  illegible?: "blur" | "gaiji";
  ids?: string;
  ornament?: string;
  bracket?: { style: string; part: string; group: number };
}

interface Line {
  box: Box;
  vertical: boolean;
  turned: boolean;
  size: number;
  small: boolean;
  chars: Char[];
}

interface Page {
  names: string[];
  file: string;
  seen: Seen;
  size: number[];
  picture: string;
  frame: { picture: string; size: number[]; rotation: number; crop: Box };
  lines: Line[];
  unread: Box[];
  queries: Box[];
  pictures: Box[];
  rescan: string;
  turning: boolean;
  history: HistoryEntry[];
}

interface Glyph {
  page: number;
  seen: Seen;
  picture: string;
  line: number;
  char: number;
  text: string;
  box: Box;
  size: number;
  vertical: boolean;
  doubt: number;
  checked: boolean;
  offers: string[];
  before: string;
  after: string;
  in_line: [before: number, after: number];
}

type Census = [char: string, read: number, doubted: number][];

interface Region {
  box: Box;
  role: string;
  level: number;
  stated: boolean;
}

interface BookStructure {
  seen: Seen;
  regions: Region[];
  outline: { title: string; level: number; page: number }[];
}

interface TableCell {
  box: Box;
  row_span: number;
  column_span: number;
  head?: boolean;
}

interface Table {
  box: Box;
  as_image: boolean;
  rows: TableCell[][];
}

interface Look {
  emphasis: string[];
  ruby: string;
}

interface InsideParagraphs {
  looks: Look[][];
  formulas: { box: Box; latex: string }[];
}

interface Labels {
  column: string;
  kicker: string;
  title: string;
  subtitle: string;
  authors: string[];
  goes_on: string;
  comes_from: string;
  is_picture: boolean;
  dropped: boolean;
}

interface Article extends Labels {
  title_box: Box;
  box: Box;
  region: Point[][];
  stated: boolean;
  confidence: number;
}

interface NewspaperStructure {
  seen: Seen;
  articles: Article[];
  aside: Box[];
  unplaced: Box[];
}

// Corrections

interface CharStyle {
  small?: boolean;
  illegible?: "blur" | "gaiji";
  ids?: string;
  reversed?: boolean;
  place?: Box;
  bracket?: { style: string; part: string } | "none";
}

type Action =
  | { kind: "chars"; chars: number[][]; text: string | null }
  | { kind: "replace"; chars: number[][]; was: string; text: string }
  | { kind: "line"; line: number; text: string }
  | { kind: "new-line" | "query"; box: Box; text: string }
  | { kind: "style"; chars: number[][]; style: CharStyle }
  | { kind: "role"; box: Box; role: { name: string; level?: number } }
  | { kind: "emphasis"; chars: number[][]; emphasis: string | null }
  | { kind: "ruby"; chars: number[][]; readings: string }
  | { kind: "formula"; box: Box; latex?: string; is_text?: boolean }
  | { kind: "grid"; change: string; box: Box }
  | { kind: "frame"; rotation: number; crop: Box }
  | { kind: "turn"; by: number }
  | { kind: "rescan" | "drop"; reason: string }
  | { kind: "move"; after: number | null }
  | { kind: "lacking"; numbers: string }
  | { kind: "label-article"; article: number; labels: Partial<Labels> }
  | { kind: "merge-articles"; articles: number[] }
  | { kind: "draw-article"; boxes: Box[]; article: number | null };

interface Change {
  page: number;
  seen: Seen;
  action: Action;
  label: string;
  /** Of an answer in the queue. */
  doubt?: number;
}

interface CorrectionRef {
  page: number;
  number: number;
}

interface Saved extends CorrectionRef {
  summary: string;
  glyph?: Omit<Sought, "page"> | null;
}

interface HistoryEntry extends Saved {
  who: string;
  when: string;
  unfit: boolean;
  lapsed: boolean;
  undone_by: string;
  undoing: number | null;
}

interface PlacedEntry extends HistoryEntry {
  line: number | null;
  context: [before: string, at: string, after: string] | null;
}

// What the browser keeps

interface Letter {
  token: string;
  who: string | null;
  at: number;
  path: LetterPath;
  body: object;
  /** Where it was made, and how a refusal names that place and the letter. */
  link: string;
  label: string[];
  refusal?: { message: string; status: number };
}

type LetterPath = `pages/${number}/${"corrections" | "undo" | "work"}` | `samples/${number}/marks`;

interface Draft {
  who: string | null;
  link: string;
  label: string;
  number: number;
  seen: Seen;
  box: Box;
  fields: Record<string, string | boolean>;
}

// Look-alikes

interface Sought {
  page: number;
  box: Box;
  was: string;
  now: string;
  ids?: string;
}

interface Like extends Glyph {
  sure: boolean;
}

interface Likes {
  total: number;
  example: Glyph | null;
  searched: number;
  pages: number;
  cells: Like[];
}

interface Answered {
  cells: Glyph[];
  text: string;
}

interface Remaining {
  answered: number;
  found: number;
  needed: number;
  limit: number;
  allowed: number;
  estimate: { errors: number; low: number; high: number; in_next_hundred: number } | null;
}

// The team

interface Me {
  name: string | null;
  inspects: boolean;
  manages: boolean;
}

type Stage = "first" | "second";

interface Run {
  stage: Stage;
  person: string;
  first: number;
  /** For each of its pages, who has done it. */
  done: string[];
}

interface Team {
  runs: Run[];
  people: string[];
}

interface PageWork {
  stages: { stage: Stage; assigned: string; done: string }[];
  next: Stage | null;
  following: number | null;
}

interface InspectedError {
  sample: number;
  subject: string;
  page: number;
  line: number | null;
  text: string;
  mark: Mark;
  people: string[];
  changed: boolean;
}

// Samples

interface Subject {
  subject: string;
  name: string;
  rule: string;
  population: number;
  least: number;
}

interface Acceptance {
  result: "passed" | "failed" | "undecided";
  errors: number;
  sampled: number;
  rate: number;
  low: number;
  high: number;
  text: string;
}

interface ListedSample {
  number: number;
  subject: string;
  revision: number;
  who: string;
  when: string;
  applies: boolean;
  result: Acceptance | null;
}

interface Mark {
  wrong: number[];
  others: number;
}

interface Sample {
  number: number;
  subject: string;
  units: { page: number; box: Box; text: string }[];
  pictures: Record<number, string>;
  pages: Record<number, number>;
  applies: boolean;
  marks: Record<string, Mark>;
  checked: number[];
  result: Acceptance | null;
}

// Routes

interface OrderTile {
  page: number;
  seen: Seen;
  name: string;
  picture: string;
  label: string;
  break: boolean;
  dropped: string;
  statements: { number: number; summary: string }[];
}

interface Gets {
  jobs: ListedJob[];
  job: Job;
  state: State;
  overview: Overview;
  order: { pages: OrderTile[]; findings: { severity: string; message: string }[] };
  history: { total: number; entries: PlacedEntry[]; people: string[] };
  me: Me;
  "../../../api/me": Me;
  run: { address: string; state: "waiting" | "running" | "ended" | "failed" | "unknown"; reason: string } | null;
  remaining: Remaining;
  find: { total: number; size: number; hits: Glyph[] };
  team: Team;
  mine: { assigned: number; left: number; resume: { page: number; when: string | null } | null };
  errors: { errors: InspectedError[] };
  [work: `pages/${number}/work`]: PageWork;
  "doubtful-pages": { pages: { page: number; doubt: number; touched: boolean }[] };
  characters: Census;
  sheet: { total: number; unchecked: number; size: number; cells: Cell[] };
  samples: { limit: number; subjects: Subject[]; samples: ListedSample[] };
  [sample: `samples/${number}`]: Sample;
  [page: `pages/${number}`]: Page;
  [tables: `pages/${number}/tables`]: { tables: Table[] };
  [emphasis: `pages/${number}/emphasis`]: InsideParagraphs;
  [structure: `pages/${number}/structure`]: BookStructure | NewspaperStructure;
}

interface Posts {
  rebuild: { body: never; answer: { run: string } };
  "sign-off": { body: { who: string; revision: number; note: string }; answer: Overview };
  doubts: {
    body: { tab: string; item: number | null; person?: string; count: number; afresh?: boolean };
    answer: { doubts: Glyph[]; left: number };
  };
  samples: {
    body: { who: string; subject: string; characters: number; seed: number | null };
    answer: { number: number };
  };
  [finish: `samples/${number}/finish`]: { body: never; answer: Acceptance | null };
  [letter: LetterPath]: { body: { who: string; token: string }; answer: Saved };
  likes: { body: Omit<Sought, "ids">; answer: Likes };
  rare: {
    body: { page: number; box: Box; readings: string; parts: string };
    answer: { table: boolean; total: number; found: [char: string, ids: string][] };
  };
  assignments: { body: { who: string; person: string; stage: string; first: number; last: number }; answer: Team };
}
