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
  act: (action: Action, seen?: Seen, label?: string) => Promise<void>;
  onKey: (handle: (event: KeyboardEvent) => unknown) => void;
  signal: AbortSignal;
  /** The line to put the caret in. */
  start: number | undefined;
}

/** Draws itself, and gives the function that shows a page in it. */
type Panel = (context: PanelContext) => (page: Page) => unknown;

/** A line in the text panel. It is `spent` once it no longer shows the line that it was made from. */
type LineElement = HTMLElement & { line: Line; field: HTMLElement; spent?: boolean };

/** A character in the leaf panel, with the numbers of its line and of itself. */
type PlacedChar = Char & { small: boolean; place: number[] };

interface Doubt extends Glyph {
  image?: HTMLImageElement;
  answer?: string | undefined;
  refused?: boolean;
  saving?: Promise<Saved[]> | null;
  act?: Saved[];
}

interface Cell extends Glyph {
  /** Null once it is confirmed. */
  answer?: string | null;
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
}

interface CorrectionRef {
  page: number;
  number: number;
}

interface Saved extends CorrectionRef {
  summary: string;
}

interface HistoryEntry extends Saved {
  who: string;
  when: string;
  unfit: boolean;
  undone_by: string;
  undoing: number | null;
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
  marks: Record<string, Mark>;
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
  history: { total: number; entries: HistoryEntry[] };
  "doubtful-pages": { pages: { page: number; doubt: number; touched: boolean }[] };
  characters: Census;
  sheet: { total: number; size: number; cells: Cell[] };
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
    body: { tab: string; item: number | null; count: number; afresh?: boolean };
    answer: { doubts: Glyph[]; left: number };
  };
  samples: {
    body: { who: string; subject: string; characters: number; seed: number | null };
    answer: { number: number };
  };
  [marks: `samples/${number}/marks`]: {
    body: { who: string; units: Record<string, Mark>; seen: Record<string, Mark> };
    answer: unknown;
  };
  [finish: `samples/${number}/finish`]: { body: never; answer: Acceptance | null };
  [corrections: `pages/${number}/corrections`]: { body: { who: string; seen: Seen; action: Action }; answer: Saved };
  [undo: `pages/${number}/undo`]: { body: { who: string; number: number }; answer: Saved };
}
