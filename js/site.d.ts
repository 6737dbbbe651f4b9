// The types of the site's scripts. The data files are those that chengpin/site writes.
// OpenSeadragon's types come from its npm package: keep that at the version of the copy in web/vendor.

type Attributes = Listeners & PlainAttributes & { style?: string | false };

type Child = Node | string | false | null | undefined;

/** The element that "a.card.large" makes. */
type ElementOf<Tag extends string> = Tag extends `${infer Name}.${string}`
  ? ElementOf<Name>
  : Tag extends keyof HTMLElementTagNameMap
    ? HTMLElementTagNameMap[Tag]
    : never;

interface HTMLScriptElement {
  /** What the script gave to `receive`. */
  received?: unknown;
}

// Views

/** What follows the "?" of an address. */
type LinkParameters = Record<string, string | undefined>;

interface Place {
  parts: string[];
  parameters: LinkParameters;
}

interface ShownList {
  address: string;
  place: Place;
  titles: Card[];
}

interface View {
  element: HTMLElement;
  title?: string;
  start?(): void;
  stop?(): void;
  /** Says whether the key was used. */
  key?(event: KeyboardEvent): boolean;
}

interface Facet {
  key: string;
  name: string;
  valuesOf: (card: Card) => string[];
  label: (value: string) => string;
  sorted?: boolean;
}

interface Spread {
  back?: number;
  front?: number;
}

/** What to show on a page that is opened. */
interface Focus {
  heading?: Heading;
  article?: number | null;
  toHit?: boolean;
}

interface PanelEvents {
  heading: (heading: Heading) => void;
  page: (index: number) => void;
  closeArticle: () => void;
}

interface ToolbarEvents {
  step: (direction: number) => void;
  page: (index: number) => void;
  zoom: (factor: number) => void;
  fit: () => void;
  togglePanel: () => void;
}

interface ViewerEvents {
  tap: (target: Element | null) => void;
  drag: (distance: number) => void;
  release: (distance: number, speed: number) => void;
  resize: () => void;
  failure: () => void;
}

type Framed = [page: number, box: Box, closest: number];

// Searching

/** `end` is just after the word. */
interface Hit {
  word: string;
  start: number;
  end: number;
}

interface LikelyPage {
  title: string;
  unit: string;
  name: string;
  folder: string;
  index: number;
}

interface FoundPage extends LikelyPage {
  pageName: string;
  label: string;
  chars: string[];
  hits: Hit[];
}

// Data files

interface Shelf {
  name: string;
  /** The folder of the scripts. */
  program: string;
  /** The site's public address, if it has IIIF. */
  iiif: string;
  search: string;
  /** Each old form that two words had, with those. */
  either: Record<string, string>;
  titles: Card[];
}

interface Card {
  id: string;
  kind: "newspaper" | "book" | "guji";
  title: string;
  authors: string;
  publisher: string;
  date: string;
  pages: number;
  withheld: number;
  units: number;
  cover: string;
  details: `titles/${string}`;
}

interface ListedUnit {
  id: string;
  name: string;
  folder: string;
  number: string;
  pages: number;
  /** The folder of its manifest. */
  iiif?: string;
}

interface TitleDetails {
  abstract: string;
  units: ListedUnit[];
}

interface Title extends TitleDetails {
  card: Card;
}

interface Heading {
  title: string;
  page: number;
  level: number;
  article: number | null;
}

interface Article {
  title: string;
  kicker: string;
  subtitle: string;
  column: string;
  authors: string;
  regions: [page: number, polygon: Point[]][];
}

interface UnitDetails {
  leftwards: boolean;
  firstBack: number;
  pages: { names: string[]; label: string; size: [width: number, height: number] }[];
  headings: Heading[];
  articles: Article[];
}

interface Unit extends Omit<ListedUnit, "pages">, UnitDetails {}

interface Segment {
  folder: string;
  files: number;
  /** Their places among all units. */
  units: number[];
}

interface DataFiles {
  [shelf: `shelf.js?${number}`]: Shelf;
  [title: `titles/${string}`]: TitleDetails;
  [unit: `${string}/unit.js`]: UnitDetails;
  [paragraphs: `${string}/articles.js`]: string[][];
  [text: `${string}/text.js`]: { name: string; label: string; text: string };
  [edges: `${string}/boxes.js`]: number[];
  [pairs: `${string}/folding.js`]: string;
  [syllables: `${string}/keyboard.js`]: Record<string, string>;
  [units: `${string}/units.js`]: {
    segments: Segment[];
    units: [title: string, unit: string, name: string, folder: string, pages: number][];
  };
  [postings: `${string}/${number}/${number}.js`]: Record<string, string>;
}
