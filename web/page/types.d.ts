// The JSON that the page and the engine exchange. The other side is in ../src.

type Remark = { severity: "error" | "warning" | "note"; text: string; advice: string | null; is_detection?: boolean };

type Failure = {
  text: string;
  advice?: string | null;
  /** Each as a line format and what it makes of a line. */
  readings?: [string, string][];
  /** The extension that the log should have had, if it is a spec or a DBC. */
  definition?: string | null;
};

type Reply<T> = { remarks: Remark[] } & (
  | { result: T; failure?: undefined; download: Blob }
  | { result?: undefined; failure: Failure }
);

/** A log's files, with the settings to read them by. */
type Log = { files: File[]; settings: Record<string, string> };

type Diagnosis = { report: string; summary: string; protocols: string[]; also_fits: string[] };

type Part = { name: string; value: string; bits: number[]; working: string; description: string; doubt: string | null };

type Row = {
  file: number;
  line: number;
  time: string | null;
  channel: string | null;
  id: string;
  message: string | null;
  values: string;
  bytes: number[];
  layout: { protocol: string; description: string; parts: Part[] } | null;
};

type Protocol = {
  name: string;
  title: string;
  revisions: string[];
  source: string | null;
  host: string | null;
  node: string | null;
  has_eds: boolean;
};

type Change = {
  severity: string;
  path: string;
  subject: string | null;
  differences: string[];
  also: string | null;
  witness: { frames: string[]; old: string; new: string } | null;
};

type Comparison = { summary: string; effects: { heading: string; texts: string[] }[]; changes: Change[] };

/** What each task gives. */
type Results = {
  diagnose: Diagnosis;
  /** `total` is null if the search stopped before the log's end. */
  frames: { rows: Row[]; total: number | null };
  csv: null;
  formats: [string, string][];
  builtins: Protocol[];
  own_protocols: Protocol[];
  reference: string;
  compare: Comparison;
  export: string;
};

type Inputs = { log?: Log; definitions?: File[] };

type ToWorker = { module: WebAssembly.Module; request: string; files: File[] };
type FromWorker = { bytesRead: number } | { reply: string; download: Blob } | { crash: string };
