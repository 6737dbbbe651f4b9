// Sending files with tus. The server knows how far each is, so the same files carry on after a cut or a reload.

import { button, fill, h, present } from "../../desk/static/dom.js";
import { fieldsOf, HEADERS, post, Refused, refresh } from "./page.js";

const AT_ONCE = 3;
// A day of tries. The count starts again with every piece that gets through.
const RETRY_DELAYS = [0, 1000, 3000, 5000, ...Array(8640).fill(10_000)];
const panel = present(document.getElementById("uploading"));
let queue = Promise.resolve();

addEventListener("beforeunload", (event) => panel.hidden || event.preventDefault());

/** @param {number} bytes */
function size(bytes) {
  const unit = Math.min(Math.max(Math.floor(Math.log10(bytes + 1) / 3), 1), 4);
  return `${(bytes / 1000 ** unit).toFixed(1)} ${" KMGT"[unit]}B`;
}

/** @param {number} seconds */
function timeLeft(seconds) {
  const minutes = Math.round(seconds / 60);
  if (minutes < 1) return "还需不到 1 分钟";
  return minutes < 60 ? `约还需 ${minutes} 分钟` : `约还需 ${Math.floor(minutes / 60)} 小时 ${minutes % 60} 分钟`;
}

class Sending {
  /** Bytes of the files that are whole. */
  whole = 0;
  done = 0;
  /** Bytes that the server had already, which say nothing of the speed. */
  spared = 0;
  cut = false;
  stopped = false;
  began = performance.now();
  /** @type {Map<() => void, number>} Each file under way, by what stops it, with its bytes so far. */
  active = new Map();
  bar = h("progress", { "aria-label": "上传进度" });
  text = h("span");

  /** @param {ChosenFile[]} chosen */
  constructor(chosen) {
    this.count = chosen.length;
    this.total = chosen.reduce((sum, { file }) => sum + file.size, 0);
    fill(
      panel,
      h(
        "div",
        { class: "row" },
        h("b", null, "正在上传，请留在本页"),
        this.bar,
        this.text,
        button("停止", () => this.stop()),
      ),
    );
    panel.hidden = false;
    this.show();
  }

  stop() {
    this.stopped = true;
    for (const stop of this.active.keys()) stop();
  }

  show() {
    const sent = [...this.active.values()].reduce((sum, bytes) => sum + bytes, this.whole);
    const [seconds, moved] = [(performance.now() - this.began) / 1000, sent - this.spared];
    const speed = seconds > 2 && moved > 0 ? moved / seconds : 0;
    const pace = speed ? `，每秒 ${size(speed)}，${timeLeft((this.total - sent) / speed)}` : "";
    this.bar.value = sent / (this.total || 1);
    this.text.textContent = `${this.done}/${this.count} 个文件，${size(sent)}/${size(this.total)}${
      this.cut ? "。连接中断，恢复后会自动接着传……" : pace
    }`;
  }

  /** @param {ChosenFile} chosen @param {UploadPlace | null} place */
  async send({ path, file }, place) {
    if (place) await this.transfer(path, file, place);
    else this.spared += file.size;
    this.whole += file.size;
    this.done += 1;
    this.show();
  }

  /** @param {string} path @param {File} file @param {UploadPlace} place @returns {Promise<void>} */
  transfer(path, file, place) {
    return new Promise((resolve, reject) => {
      /** @param {string} [fault] */
      const end = (fault) => {
        this.active.delete(stop);
        if (fault) reject(new Refused(fault));
        else resolve();
      };
      const stop = () => {
        upload.abort();
        end("上传已停止。把同样的文件再拖进来，就从断开处接着传。");
      };
      let isFirst = true;
      const upload = new tus.Upload(file, {
        uploadUrl: new URL(place.url, location.href).href,
        chunkSize: place.piece,
        headers: HEADERS,
        retryDelays: RETRY_DELAYS,
        storeFingerprintForResuming: false,
        onShouldRetry: (error) => {
          const status = error.originalResponse?.getStatus() ?? 0;
          this.cut = [0, 409, 502, 503, 504].includes(status);
          this.show();
          // A file that is gone from this PC fails just as a network does.
          if (!status)
            file
              .slice(0, 1)
              .arrayBuffer()
              .catch(() => {
                upload.abort();
                end(`读不到“${path}”，它在上传期间被改动或移走了。请再拖入一次。`);
              });
          return this.cut;
        },
        onAfterResponse: (_request, response) => {
          if (response.getStatus() >= 300) return;
          if (isFirst) this.spared += Number(response.getHeader("Upload-Offset"));
          [this.cut, isFirst] = [false, false];
        },
        onProgress: (sent) => {
          if (this.active.has(stop)) this.active.set(stop, sent);
          this.show();
        },
        onSuccess: () => end(),
        onError: (error) => end(`“${path}”没能上传：${reasonOf(error)}`),
      });
      this.active.set(stop, 0);
      upload.start();
    });
  }
}

/** @param {Error} error */
function reasonOf(error) {
  const response = error instanceof tus.DetailedError ? error.originalResponse : null;
  if (response?.getStatus() === 401) return "登录已过期。请重新登录，再拖入一次。";
  try {
    return JSON.parse(response?.getBody() ?? "").message;
  } catch {
    return response ? `服务器拒绝了它（${response.getStatus()}）。请刷新页面，再拖入一次。` : "连不上服务器。";
  }
}

/** @param {HTMLElement} target @param {ChosenFile[]} chosen @param {{ how?: string, at?: string }} where */
async function sendAll(target, chosen, where) {
  const files = chosen.map(({ path, file }) => ({ path, size: file.size, modified: file.lastModified }));
  const sending = new Sending(chosen);
  try {
    const { uploads = [], check } = await post(present(target.dataset.announce), { files, ...where });
    refresh();
    const waiting = chosen.entries();
    /** @type {unknown[]} */
    const faults = [];
    const lane = async () => {
      for (const [index, one] of waiting) {
        // One file's refusal holds up no other.
        if (!sending.stopped) await sending.send(one, uploads[index]).catch((fault) => faults.push(fault));
      }
    };
    await Promise.all(Array.from({ length: AT_ONCE }, lane));
    if (faults.length) throw faults[0];
    if (!sending.stopped) await post(present(target.dataset.arrived), { ...fieldsOf(target), files, ...where, check });
  } finally {
    panel.hidden = true;
    // A grid may now be out of date all through.
    if (document.querySelector("[data-whole]") && sending.done === sending.count) location.reload();
    else await refresh();
  }
}

/**
 * One drop after another.
 * @param {HTMLElement} target @param {ChosenFile[]} chosen @param {{ how?: string, at?: string }} [where]
 */
export function upload(target, chosen, where = {}) {
  const own = queue.then(() => (chosen.length ? sendAll(target, chosen, where) : undefined));
  queue = own.catch(() => {});
  return own;
}
