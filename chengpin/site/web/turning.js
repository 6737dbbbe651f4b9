"use strict";
// The leaf that turns between two spreads. It is a row of strips, each at a slightly greater angle, so that it bends.

const STRIPS = 12,
  TURN_MILLISECONDS = 650,
  BEND = 1;

class Turn {
  progress = 0;
  /** Set once it is falling. @type {(() => void) | undefined} */
  land;

  /**
   * At `progress` 0 the earlier spread is seen, and at 1 the later.
   * @param {HTMLElement} stage
   * @param {Unit} unit
   * @param {Spread} earlier
   * @param {Spread} later
   * @param {boolean} backwards
   */
  constructor(stage, unit, earlier, later, backwards) {
    this.stage = stage;
    this.unit = unit;
    this.earlier = earlier;
    this.later = later;
    this.backwards = backwards;
    this.sign = unit.leftwards ? -1 : 1;
    /** @param {number | undefined} index */
    const picture = (index) => index !== undefined && `background-image:url("${unit.folder}/${index}/page.jpg")`;
    this.lying = [earlier.back, later.front].map((index) => el("div.lying", { style: picture(index) }));
    this.strips = Array.from({ length: STRIPS }, () =>
      [earlier.front, later.back].map((index) => el("div.face", { style: picture(index) })),
    );
    this.element = el("div.turn", { "data-hinge": unit.leftwards ? "right" : "left" }, this.lying, ...this.strips);
    stage.append(this.element);
  }

  /** @param {number} progress */
  draw(progress) {
    this.progress = progress;
    const { unit, earlier, later, sign } = this,
      { clientWidth: width, clientHeight: height } = this.stage;
    /** @param {number} from @param {number} to */
    const mix = (from, to) => from + (to - from) * progress;
    const start = fitted(unit, earlier, width, height),
      end = fitted(unit, later, width, height);
    const tall = mix(start.tall, end.tall),
      spine = mix(start.spine, end.spine);
    /** @param {HTMLElement} element @param {number} across @param {number} side */
    const place = (element, across, side) =>
      Object.assign(element.style, {
        left: `${side > 0 ? spine : spine - across}px`,
        top: `${(height - tall) / 2}px`,
        width: `${across}px`,
        height: `${tall}px`,
      });
    // With no page to land on, the leaf fades as it falls, and so does whatever is left uncovered.
    const leaving = later.back === undefined ? Math.min(2.5 * (1 - progress), 1) : 1;
    const arriving = earlier.front === undefined ? Math.min(2.5 * progress, 1) : 1;
    place(this.lying[0], tall * aspectOf(unit, earlier.back), -sign);
    place(this.lying[1], tall * aspectOf(unit, later.front), sign);
    this.lying[0].style.opacity = String(leaving);
    this.lying[1].style.opacity = String(arriving);
    const front = aspectOf(unit, earlier.front),
      back = aspectOf(unit, later.back);
    this.element.style.setProperty("--seen", String(leaving * arriving));
    this.drawLeaf(tall * mix(front || back, back || front), tall, spine, (height - tall) / 2);
  }

  /** @param {number} across @param {number} tall @param {number} spine @param {number} top */
  drawLeaf(across, tall, spine, top) {
    const { progress, sign } = this,
      strip = across / STRIPS;
    const bend = BEND * Math.sin(Math.PI * progress) ** 2 * (this.backwards ? -1 : 1);
    let x = spine,
      z = 0;
    this.strips.forEach((faces, index) => {
      const angle = Math.PI * progress + bend * (index / (STRIPS - 1) - 0.5);
      const dx = sign * strip * Math.cos(angle),
        dz = strip * Math.sin(angle);
      // Faces overlap by a pixel, or the desk would show between them.
      const centred = `translate3d(${x + dx / 2 - strip / 2 - 0.5}px, ${top}px, ${z + dz / 2}px)`;
      faces.forEach((face, reverse) => {
        const fromLeft = sign > 0 === !reverse ? index : STRIPS - 1 - index;
        Object.assign(face.style, {
          width: `${strip + 1}px`,
          height: `${tall}px`,
          transform: `${centred} rotateY(${reverse * Math.PI - sign * angle}rad)`,
          backgroundSize: `${across + 1}px 100%`,
          backgroundPositionX: `${-fromLeft * strip}px`,
        });
        face.style.setProperty("--shade", String(0.22 * Math.sin(angle) ** 2));
      });
      x += dx;
      z += dz;
    });
  }

  /**
   * Lets go of the leaf, and calls `landed` when it lies at `goal`, or at once on `land()`.
   * @param {number} goal
   * @param {() => void} landed
   */
  fall(goal, landed) {
    const from = this.progress,
      began = performance.now();
    const still = matchMedia("(prefers-reduced-motion: reduce)").matches && !isKiosk;
    const duration = still ? 1 : TURN_MILLISECONDS * Math.max(Math.abs(goal - from), 0.3);
    let frame = 0;
    this.land = () => {
      cancelAnimationFrame(frame);
      this.draw(goal);
      landed();
    };
    const advance = () => {
      const share = (performance.now() - began) / duration;
      if (share >= 1) return this.land?.();
      this.draw(from + ((goal - from) * (1 - Math.cos(Math.PI * share))) / 2);
      frame = requestAnimationFrame(advance);
    };
    frame = requestAnimationFrame(advance);
  }
}
