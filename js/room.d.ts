// What the room's server answers, and the library that its pages load.

declare const tus: typeof import("tus-js-client");

type FormField = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

/** A file with its path under what was dropped. */
type ChosenFile = { path: string; file: File };

/** Where a file is sent, and in pieces of what size. */
type UploadPlace = { url: string; piece: number };

type RoomAnswer = { go?: string; reload?: boolean; said?: string; uploads?: (UploadPlace | null)[]; check?: string };
