// What the desk and the site give to the functions that make their elements.

type Listeners = {
  [Name in keyof GlobalEventHandlersEventMap as `on${Name}`]?:
    | ((event: GlobalEventHandlersEventMap[Name]) => unknown)
    | false;
};

/** Those in use, so that a misspelt one is an error. */
type AttributeName =
  | `aria-${string}`
  | `data-${string}`
  | "alt"
  | "autocomplete"
  | "charset"
  | "checked"
  | "class"
  | "colspan"
  | "contenteditable"
  | "d"
  | "dir"
  | "disabled"
  | "draggable"
  | "font-size"
  | "height"
  | "hidden"
  | "href"
  | "id"
  | "list"
  | "loading"
  | "max"
  | "maxlength"
  | "min"
  | "placeholder"
  | "points"
  | "preserveAspectRatio"
  | "rel"
  | "role"
  | "rowspan"
  | "selected"
  | "size"
  | "spellcheck"
  | "src"
  | "step"
  | "stroke-width"
  | "tabindex"
  | "target"
  | "title"
  | "type"
  | "value"
  | "viewBox"
  | "width"
  | "x"
  | "y";

type PlainAttributes = { [Name in AttributeName]?: string | number | boolean | null | undefined };

/** Left, top, right and bottom, in the page's pixels. */
type Box = number[];

/** Across and down. */
type Point = number[];
