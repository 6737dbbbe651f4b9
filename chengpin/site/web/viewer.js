"use strict";
// A spread under deep zoom, by OpenSeadragon. The pyramid is that of site/tiles.py.

const TILE = 1024,
  OVERLAP = 1,
  LARGEST_WHOLE = 2048;
const DOUBLE_CLICK_MILLISECONDS = 400;

const ZOOM_LIBRARY = new URL("vendor/openseadragon.min.js", thisScript().src).href;

/** Not before it is needed: it is most of the program's size. */
async function loadZoom() {
  if (!window.OpenSeadragon) await loadScript(ZOOM_LIBRARY, () => window.OpenSeadragon);
}

/** @param {Unit} unit @param {number} index */
function pyramidOf(unit, index) {
  const [width, height] = unit.pages[index].size,
    folder = `${unit.folder}/${index}`;
  /** @param {number} level */
  const side = (level) => (level ? TILE : LARGEST_WHOLE);
  return {
    width,
    height,
    tileSize: TILE,
    tileOverlap: OVERLAP,
    minLevel: 0,
    maxLevel: Math.max(Math.ceil(Math.log2(Math.max(width, height) / LARGEST_WHOLE)), 0),
    getTileWidth: side,
    getTileHeight: side,
    /** @param {number} level @param {number} column @param {number} row */
    getTileUrl: (level, column, row) => `${folder}/${level ? `${level}-${column}-${row}` : "page"}.jpg`,
    // The library's own loader fetches, which a page opened from a disk may not.
    /** @param {OpenSeadragon.ImageJob} job */
    downloadTileStart(job) {
      const image = new Image();
      image.onload = () => job.finish(image, null, "image");
      image.onerror = () => job.fail("not loaded", null);
      image.src = job.src;
    },
    downloadTileAbort() {},
  };
}

class Viewer {
  /** Where each page that is shown lies. @type {Map<number, OpenSeadragon.Rect> | null} */
  places = null;
  /** What was closed in on, until the visitor moves away from it. @type {Framed | undefined} */
  framed;
  /** Whether all of the spread is seen, which cannot be measured once the screen has changed its size. */
  whole = true;
  tapTimer = 0;

  /** @param {HTMLElement} element @param {ViewerEvents} on */
  constructor(element, on) {
    const gestures = { clickToZoom: false, dblClickToZoom: true, pinchRotate: false };
    this.element = element;
    this.osd = OpenSeadragon({
      element,
      drawer: "canvas",
      showNavigationControl: false,
      keyboardNavEnabled: false,
      minZoomImageRatio: 1,
      maxZoomPixelRatio: 3,
      visibilityRatio: 1,
      constrainDuringPan: true,
      minPixelRatio: 0.7,
      animationTime: 0.5,
      clickDistThreshold: 12,
      clickTimeThreshold: 600,
      dblClickTimeThreshold: DOUBLE_CLICK_MILLISECONDS,
      dblClickDistThreshold: 30,
      maxImageCacheCount: 60,
      gestureSettingsMouse: gestures,
      gestureSettingsTouch: gestures,
      gestureSettingsPen: gestures,
    });
    this.osd.addHandler("canvas-click", ({ quick, originalEvent }) => {
      const { clientX, clientY } = /** @type {PointerEvent} */ (originalEvent);
      const target = document.elementFromPoint(clientX, clientY);
      // It may be the first of two, which zoom, and an article that opened now would move the page from under them.
      clearTimeout(this.tapTimer);
      if (quick) this.tapTimer = setTimeout(() => on.tap(target), DOUBLE_CLICK_MILLISECONDS);
    });
    this.osd.addHandler("canvas-double-click", () => clearTimeout(this.tapTimer));
    for (const name of /** @type {const} */ (["canvas-double-click", "canvas-scroll", "canvas-pinch"])) {
      this.osd.addHandler(name, () => this.letGo());
    }
    this.osd.addHandler("animation-finish", () => {
      this.whole ||= !this.zoomed;
    });
    this.osd.addHandler("after-resize", () => setTimeout(on.resize));
    this.osd.addHandler("tile-load-failed", on.failure);
    this.osd.addHandler("zoom", () => this.zoomed && this.shown?.());
    this.watchSwipes(on);
  }

  /**
   * One finger turns the page while all of it is seen, and pans once it is enlarged.
   * @param {ViewerEvents} on
   */
  watchSwipes(on) {
    let distance = 0,
      pinched = false;
    /** @param {number} speed */
    const release = (speed) => {
      if (distance) on.release(distance, speed);
      distance = 0;
    };
    this.osd.addHandler("canvas-press", () => {
      pinched = false;
    });
    this.osd.addHandler("canvas-pinch", () => {
      if (distance) on.release(0, 0);
      distance = 0;
      pinched = true;
    });
    this.osd.addHandler("canvas-drag", (event) => {
      if (this.zoomed || pinched) return this.letGo();
      event.preventDefaultAction = true;
      distance += event.delta.x;
      on.drag(distance);
    });
    this.osd.addHandler("canvas-drag-end", ({ speed, direction }) => release(speed * Math.cos(direction)));
    // Otherwise Chromium takes a swipe for a fling, and swallows the next tap as the one that stops it.
    this.element.addEventListener("touchmove", (event) => event.preventDefault(), { passive: false });
    this.element.addEventListener("pointercancel", () => release(0), true);
  }

  get zoomed() {
    return this.osd.world.getItemCount() > 0 && this.osd.viewport.getZoom() > this.osd.viewport.getHomeZoom() * 1.03;
  }

  /**
   * Pages are one unit high, with the spine at 0. Returns the layer for marks that lies on each.
   * @param {Unit} unit
   * @param {Spread} spread
   * @param {() => void} shown
   */
  show(unit, spread, shown) {
    this.unit = unit;
    this.shown = shown;
    this.framed = undefined;
    this.whole = true;
    clearTimeout(this.tapTimer);
    this.osd.close();
    this.places = new Map(
      pagesOf(spread).map((index) => {
        const aspect = aspectOf(unit, index),
          onLeft = (index === spread.back) !== unit.leftwards;
        return [index, new OpenSeadragon.Rect(onLeft ? -aspect : 0, 0, aspect, 1)];
      }),
    );
    const places = this.places;
    /** @type {Map<number, SVGElement>} */
    const layers = new Map();
    let unplaced = places.size,
      unloaded = places.size;
    /** @type {Promise<void> | undefined} */
    this.placed = new Promise((resolve) => {
      for (const [index, place] of places) {
        layers.set(index, svg("svg", { viewBox: `0 0 ${unit.pages[index].size.join(" ")}`, "data-page": index }));
        const spine = places.size > 1 && (place.x < 0 ? "right" : "left");
        /** @param {Event} event */
        const success = (event) => {
          // The library's types leave out the image that it passes.
          const { item } = /** @type {Event & { item: OpenSeadragon.TiledImage }} */ (event);
          if (places !== this.places) return this.osd.world.removeItem(item);
          this.osd.addOverlay(el("div.layer", { "data-spine": spine }, layers.get(index)), place);
          item.whenFullyLoaded(() => --unloaded || requestAnimationFrame(shown));
          if (--unplaced) return;
          this.osd.viewport.goHome(true);
          resolve();
        };
        this.osd.addTiledImage({ tileSource: pyramidOf(unit, index), x: place.x, y: 0, height: 1, success });
      }
    });
    return layers;
  }

  fit(atOnce = false) {
    this.framed = undefined;
    this.whole = true;
    this.osd.viewport.goHome(atOnce);
  }

  /** The visitor moves the view now. */
  letGo() {
    this.framed = undefined;
    this.whole = false;
  }

  /** After a change of size, which the library also reports as soon as it starts. */
  refit() {
    if (this.framed) this.frame(...this.framed);
    else if (this.whole) this.fit(true);
    else this.osd.viewport.applyConstraints(true);
  }

  /** @param {number} factor */
  zoomBy(factor) {
    this.letGo();
    this.osd.viewport.zoomBy(factor).applyConstraints();
  }

  /**
   * How many of the screen's pixels one of the page's takes when all of the spread is seen.
   * @param {number} index
   */
  scaleOf(index) {
    return (this.osd.viewport.getHomeZoom() * this.element.clientWidth) / present(this.unit).pages[index].size[1];
  }

  /**
   * Closes in on a box, given in the page's pixels, but as a rule not beyond those, where it only blurs.
   * @param {number} index
   * @param {Box} box
   * @param {number} [closest] how many of the screen's pixels one of the page's may take
   */
  async frame(index, box, closest = 1) {
    const [left, top, right, bottom] = box;
    /** @type {Framed} */
    const framed = [index, box, closest];
    this.framed = framed;
    await this.placed;
    const places = this.places;
    if (framed !== this.framed || !places) return;
    const height = present(this.unit).pages[index].size[1],
      { clientWidth, clientHeight } = this.element;
    const across = Math.max(1.08 * (right - left), clientWidth / closest),
      down = Math.max(1.08 * (bottom - top), clientHeight / closest);
    const x = present(places.get(index)).x + (left + right - across) / 2 / height,
      y = (top + bottom - down) / 2 / height;
    this.osd.viewport.fitBoundsWithConstraints(new OpenSeadragon.Rect(x, y, across / height, down / height));
  }

  destroy() {
    clearTimeout(this.tapTimer);
    this.places = null;
    this.osd.destroy();
  }
}
